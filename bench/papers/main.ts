/** `npm run bench:papers [NAME…]`: each method beside the figures of its paper. */
import { arrays, onsets, shapes } from "./explanations.js";
import { printGridPapers } from "./grids.js";
import { printComparisons, printHistoryPapers } from "./history.js";
import { multiFidelity } from "./multi-fidelity.js";
import { printPolicies } from "./policies.js";
import { eigenvalueChart, subspaceCusum } from "./subspace.js";
import { printSection, runNamed } from "./table.js";
import { printVerdicts } from "./verdicts.js";
import { counts, distributions, relations, spikes } from "./watches.js";

runNamed({
  fidelity: () => printSection(multiFidelity()),
  policies: printPolicies,
  eigenvalue: () => printSection(eigenvalueChart()),
  subspace: () => printSection(subspaceCusum()),
  counts: () => printSection(counts()),
  distributions: () => printSection(distributions()),
  relations: () => printSection(relations()),
  spikes: () => printSection(spikes()),
  onsets: () => printSection(onsets()),
  shapes: () => printSection(shapes()),
  verdicts: printVerdicts,
  history: printHistoryPapers,
  grids: printGridPapers,
  compare: printComparisons,
  arrays: () => printSection(arrays()),
});
