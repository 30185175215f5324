import { availableParallelism } from "node:os";
import { defineConfig, type Plugin } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const NAMED_IMPORT = /^import \{([^}\n]*)\} from ("\.[^"]+");$/gm;

/**
 * Vitest calls a getter at each use of an imported name, which slows the detectors' inner loops. This reads each name
 * once. That is the same program as long as no imports form a circle and no export is assigned again.
 */
const bindImports: Plugin = {
  name: "bind-imports",
  enforce: "post",
  transform(code, id) {
    if (!id.endsWith(".ts") || id.endsWith(".test.ts")) return undefined;
    const bind = (_: string, names: string, from: string, at: number): string =>
      `import * as module${at} from ${from}; const {${names.replaceAll(" as ", ": ")}} = module${at};`;
    // Every line stays where it was, so the source map still holds.
    return { code: code.replace(NAMED_IMPORT, bind), map: null };
  },
};

const SLOW = /\/test\/(?:web\/|demo\/|fuzz|cli\/run|pipeline\/restore|sources\/(?:cases|bridge|firmata))/;

/** A new checkout has no times to sort by, and a slow file that starts last leaves the other workers idle. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  plugins: [bindImports],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // Many tests wait on other processes, and the spare worker uses that time.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
