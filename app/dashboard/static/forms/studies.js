// The experiments of the GC-SFLA paper, as the experiment form holds them.

const EIGHT = [
  "sphere",
  "schwefel-2.22",
  "schwefel-1.2",
  "quartic-noise",
  "rastrigin",
  "ackley",
  "griewank",
  "penalized-1",
];
const contestants = (...names) => names.map((algorithm) => ({ algorithm }));

const SIX_ALGORITHMS = {
  algorithms: contestants("gc-sfla", "sfla", "apso", "gabc", "dcpso", "meabc"),
  suite: { functions: EIGHT, dimensions: [30] },
  settings: { name: "The paper's six algorithms", runs: 50, budget: 200000, seed: 1 },
};

export const STUDIES = {
  "A quick comparison": {
    algorithms: contestants("gc-sfla", "sfla"),
    suite: { functions: ["sphere", "rastrigin", "rosenbrock"], dimensions: [10] },
    settings: { runs: 10 },
  },
  "The paper's Table 2": {
    algorithms: contestants("gc-sfla", "sfla"),
    suite: { functions: ["sphere", "rastrigin", "ackley", "griewank"], dimensions: [10, 30, 50] },
    settings: { name: "The paper's Table 2", runs: 50, budget: 500000, seed: 1 },
  },
  "The paper's six algorithms": SIX_ALGORITHMS,
  "The same, with the optimum moved": {
    ...SIX_ALGORITHMS,
    suite: { ...SIX_ALGORITHMS.suite, instance: 1 },
    settings: { ...SIX_ALGORITHMS.settings, name: "The paper's six algorithms, with the optimum moved" },
  },
};
