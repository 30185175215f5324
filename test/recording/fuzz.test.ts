import { it } from "vitest";
import { fuzzFiles } from "../support/fuzz-files.js";

it("gives readings or an InputError for cut, joined and mutated files", () => fuzzFiles(1000, 1));
