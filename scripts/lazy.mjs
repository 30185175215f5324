// MQTT.js loads every transport on its first connection, which costs a plain one some megabytes. This defers each of
// these modules until one of the named members is used.
const DEFERRED = {
  ws: ["default"],
  socks: ["SocksClient"],
  tls: ["connect"],
  "worker-timers": ["setInterval", "clearInterval"],
};

export const lazyTransports = {
  name: "lazy-transports",
  setup(build) {
    build.onResolve({ filter: /^(ws|socks|tls|worker-timers)$/ }, ({ path, importer, resolveDir }) =>
      /[\\/]mqtt[\\/]build[\\/]/.test(importer) ? { path, namespace: "lazy", pluginData: resolveDir } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "lazy" }, ({ path, pluginData }) => {
      const getter = (name) => `get ${name}() { return require("${path}")${name === "default" ? "" : `.${name}`}; }`;
      return {
        contents: `module.exports = { __esModule: true, ${DEFERRED[path].map(getter).join()} };`,
        resolveDir: pluginData,
      };
    });
  },
};

// A configuration is checked synchronously, so `import()` cannot fetch the parser of its expressions. This loads it
// from a file of its own, which `#language` in package.json names, when the first is read.
export const LANGUAGE = { entry: "src/language/index.ts", file: "dist/language.cjs" };

export const lazyLanguage = {
  name: "lazy-language",
  setup(build) {
    build.onResolve({ filter: /^#language$/ }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /src[\\/]language[\\/]index\.ts$/ }, () => ({
      contents: 'export const parse = (text) => require("#language").parse(text);',
    }));
  },
};
