import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { tempFolder } from "./command.js";

/** An authority, a stranger, a server and a gateway. Returns the path of a file such as `gw.pem`. */
export function certificates() {
  const folder = tempFolder();
  const make = (name, ...more) => {
    const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`;
    execFileSync("openssl", [...args.split(" "), ...more], { cwd: folder, stdio: "ignore" });
  };
  make("ca");
  make("stranger");
  for (const name of ["server", "gw"])
    make(name, "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1");
  return (name) => join(folder, name);
}
