#!/bin/sh
# Installs or upgrades the service from the checkout or package that holds this script. It needs no network, and never
# touches the configuration or the data. With DESTDIR set, it fills that tree and starts nothing.
set -eu
umask 022

here=$(cd "$(dirname "$0")" && pwd)
root=${DESTDIR:-}
home=$root/opt/sentinode
config=$root/etc/sentinode/config.yaml

fail() {
  echo "$1" >&2
  exit 2
}

[ -n "$root" ] || [ "$(id -u)" = 0 ] || fail "this needs root; run: sudo $0"
[ ! -e "$root/usr/lib/sentinode/node" ] ||
  fail "the .deb is installed; upgrade with a newer one, or first run: sudo apt remove sentinode"
[ -f "$here/../dist/sentinode.js" ] || fail "the command is not built; run npm ci in the checkout first"
[ -n "$root" ] || PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null ||
  fail "the service needs Node.js 20 or later in /usr/bin or /usr/local/bin; one in a home folder is hidden from it"

mkdir -p "$home" "$root/etc/sentinode" "$root/etc/sysusers.d" "$root/etc/systemd/system" "$root/usr/local/bin"
install -m 644 "$here/sysusers.conf" "$root/etc/sysusers.d/sentinode.conf"
[ -n "$root" ] || systemd-sysusers /etc/sysusers.d/sentinode.conf

release=$(mktemp -d "$home/release-XXXXXX")
trap 'rm -rf "$release"' EXIT
node "$here/copy-release.mjs" "$release"
chmod -R u=rwX,go=rX "$release"
# `events` loads SQLite as the agent will, even where there is nothing to show.
problem=$(cd "$release" && node -e 'require("serialport")' 2>&1 && node dist/sentinode.js events -c config/serial.yaml 2>&1) ||
  fail "the native modules do not load with $(command -v node); run npm ci with that Node.js. $problem"

# The running release stays in place unless the new one accepts the configuration, read as the service will read it.
if [ -f "$config" ]; then
  set -- node
  [ ! -f "$root/etc/sentinode/environment" ] || set -- node "--env-file=$root/etc/sentinode/environment"
  [ -n "$root" ] || set -- runuser -u sentinode -- "$@"
  "$@" "$release/dist/sentinode.js" check --config "$config" || fail "nothing was changed; correct this and run $0 again"
fi

sync -f "$release"
trap - EXIT
previous=$(readlink "$home/current" || true)
ln -sfn "$(basename "$release")" "$home/next"
mv -T "$home/next" "$home/current"
[ -z "$previous" ] || ln -sfn "$previous" "$home/previous"
ln -sfn ../../../opt/sentinode/current/dist/sentinode.js "$root/usr/local/bin/sentinode"
install -m 644 "$release/systemd/sentinode.service" "$root/etc/systemd/system/sentinode.service"
install -m 644 "$release/systemd/sentinode-notify.service" "$root/etc/systemd/system/sentinode-notify.service"

if [ ! -f "$config" ]; then
  echo "Installed. Write $config, then run this again to start the service."
elif [ -z "$root" ]; then
  systemctl daemon-reload
  systemctl enable --quiet sentinode
  systemctl restart sentinode
  echo "Installed and running. Follow it with: journalctl -fu sentinode"
fi

for old in "$home"/release-*; do
  [ "$old" = "$release" ] || [ "$old" = "$home/$previous" ] || rm -rf "$old"
done
