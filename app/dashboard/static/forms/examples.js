// Problems to begin with. Each shows another thing that a spec can do.

const range = (name, lower, upper, more) => ({ name, lower, upper, ...more });

export const EXAMPLES = {
  "Four valleys": {
    name: "Himmelblau's four valleys",
    expression: "(x^2 + y - 11)^2 + (x + y^2 - 7)^2",
    variables: [range("x", -5, 5), range("y", -5, 5)],
  },
  "Tin can": {
    name: "The litre can with the least metal",
    expression: "2*pi*radius*(radius + height)",
    variables: [range("radius", 1, 15), range("height", 1, 30)],
    constraints: ["pi*radius^2*height >= 1000"],
  },
  "Curve fit": {
    name: "A cooling cup of tea",
    expression: "sum((model - degrees)^2)",
    definitions: { model: "room + excess*exp(-rate*minutes)" },
    variables: [range("room", 0, 40), range("excess", 0, 100), range("rate", 0.001, 1, { scale: "log" })],
    data: {
      minutes: [0, 2, 5, 8, 12, 16, 20, 25, 30, 40, 50, 60],
      degrees: [90.6, 82.7, 74.9, 66.1, 59.3, 51.2, 46.9, 40.1, 36.8, 30.0, 26.9, 24.1],
    },
  },
  "Production plan": {
    name: "A week in the workshop",
    expression: "45*chairs + 80*desks + 60*shelves",
    goal: "maximize",
    variables: ["chairs", "desks", "shelves"].map((name) => range(name, 0, 40, { type: "integer" })),
    constraints: ["5*chairs + 20*desks + 11*shelves <= 400", "10*chairs + 15*desks + 13*shelves <= 450"],
  },
  "Many variables": {
    name: "A bumpy bowl in 20 variables",
    expression: "sum((x - 1)^2 + 3*sin(2*(x - 1))^2)",
    dimension: 20,
    bounds: [-10, 10],
  },
  "GC-SFLA on Rastrigin": {
    function: "rastrigin",
    dimension: 30,
    bounds: [-5.12, 5.12],
    algorithm: "gc-sfla",
    budget: 500000,
  },
};
