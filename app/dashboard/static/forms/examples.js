// Problems to begin with. Each shows another thing that a spec can do.

const range = (name, lower, upper, more) => ({ name, lower, upper, ...more });

const MILLS = ["Leeds", "Derby", "Exeter"];
const TOWNS = ["York", "Oxford", "Bath", "Dover"];
const HAULAGE = [
  [3, 14, 18, 24],
  [8, 9, 13, 19],
  [25, 12, 7, 21],
];

export const EXAMPLES = {
  "Four valleys": {
    name: "Himmelblau's four valleys",
    expression: "(x^2 + y - 11)^2 + (x + y^2 - 7)^2",
    variables: [range("x", -5, 5), range("y", -5, 5)],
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
  "Tin can": {
    name: "The litre can with the least metal",
    expression: "2*pi*radius*(radius + height)",
    variables: [range("radius", 1, 15), range("height", 1, 30)],
    constraints: ["pi*radius^2*height >= 1000"],
  },
  "Curve fit": {
    name: "A cooling cup of tea",
    fit: "degrees ~ room + excess*exp(-rate*minutes)",
    data: {
      minutes: [0, 2, 5, 8, 12, 16, 20, 25, 30, 40, 50, 60],
      degrees: [90.6, 82.7, 74.9, 66.1, 59.3, 51.2, 46.9, 40.1, 36.8, 30.0, 26.9, 24.1],
    },
  },
  "Production plan": {
    name: "A week in the workshop",
    expression: "45*chairs + 80*desks + 60*shelves",
    goal: "maximize",
    variables: ["chairs", "desks", "shelves"].map((name) => ({ name, lower: 0, type: "integer" })),
    constraints: ["wood: 5*chairs + 20*desks + 11*shelves <= 400", "hours: 10*chairs + 15*desks + 13*shelves <= 450"],
  },
  Transport: {
    name: "The cheapest way from three mills to four towns",
    expression: "sum(cost*ship)",
    variables: [{ name: "ship", lower: 0, shape: [3, 4], labels: [MILLS, TOWNS] }],
    constraints: ["supply: sum(ship, axis=1) <= stock", "demand: sum(ship, axis=0) >= wanted"],
    data: { cost: HAULAGE, stock: [350, 430, 520], wanted: [300, 250, 380, 220] },
  },
  Depots: {
    name: "Which depots to open",
    expression: "rent @ open + sum(cost*ship)",
    variables: [
      { name: "open", type: "binary", shape: [3], labels: [MILLS] },
      { name: "ship", lower: 0, shape: [3, 4], labels: [MILLS, TOWNS] },
    ],
    constraints: ["capacity: sum(ship, axis=1) <= room*open", "demand: sum(ship, axis=0) >= wanted"],
    data: { cost: HAULAGE, rent: [2600, 3400, 2100], room: [700, 900, 600], wanted: [300, 250, 380, 220] },
  },
  Portfolio: {
    name: "The least risk for a return of 6%",
    expression: "share @ covariance @ share",
    variables: [range("share", 0, 1, { shape: [4], labels: [["Bonds", "Property", "Shares", "Gold"]] })],
    constraints: ["invested: sum(share) == 1", "income: returns @ share >= 0.06"],
    data: {
      returns: [0.03, 0.06, 0.09, 0.04],
      covariance: [
        [0.0025, 0.001, 0.0008, 0.0005],
        [0.001, 0.0144, 0.0096, 0],
        [0.0008, 0.0096, 0.0324, -0.0027],
        [0.0005, 0, -0.0027, 0.0225],
      ],
    },
  },
  "Trade-off": {
    name: "A light beam or a stiff one",
    objectives: [
      { goal: "minimize", name: "kilograms", expression: "7850*2*area" },
      { goal: "minimize", name: "sag in mm", expression: "1000*5000*2^3/(3*210e9*inertia)" },
    ],
    variables: [range("width", 0.03, 0.1), range("height", 0.05, 0.2), range("wall", 0.003, 0.01)],
    definitions: {
      area: "width*height - (width - 2*wall)*(height - 2*wall)",
      inertia: "(width*height^3 - (width - 2*wall)*(height - 2*wall)^3)/12",
    },
    constraints: ["stress: 5000*2*height/(2*inertia) <= 160e6"],
  },
  Material: {
    name: "The cheapest thin shelf that sags under 3 mm",
    expression: "price[material]*0.9*0.3*thickness",
    variables: [{ name: "material", choices: ["pine", "oak", "glass", "steel"] }, range("thickness", 0.002, 0.015)],
    constraints: ["sag: 5*400*0.9^3/(32*stiffness[material]*0.3*thickness^3) <= 0.003"],
    data: { price: [900, 2600, 5200, 11000], stiffness: [9e9, 12e9, 70e9, 210e9] },
  },
  Route: {
    name: "The shortest round of 20 deliveries",
    expression: "sum(sqrt((east[stops] - east[next])^2 + (north[stops] - north[next])^2))",
    variables: [{ name: "stops", type: "permutation", shape: [20] }],
    definitions: { next: "roll(stops, -1)" },
    data: {
      east: [12, 47, 83, 65, 28, 91, 5, 54, 73, 36, 19, 88, 42, 60, 8, 77, 31, 96, 50, 23],
      north: [34, 8, 21, 57, 72, 66, 81, 92, 39, 45, 11, 88, 63, 24, 55, 74, 95, 43, 40, 52],
    },
  },
  Schedule: {
    name: "Six orders through three machines",
    expression: "max(completion_times(hours[order]))",
    variables: [
      { name: "order", type: "permutation", shape: [6], labels: [["Gate", "Rail", "Bench", "Frame", "Rack", "Stair"]] },
    ],
    data: {
      hours: [
        [5, 9, 3],
        [8, 3, 7],
        [2, 6, 8],
        [7, 7, 2],
        [4, 2, 6],
        [9, 8, 5],
      ],
    },
  },
};
