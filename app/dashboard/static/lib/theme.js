// Light or dark: as the system is, until the user chooses.

const ITEM = "frogleap-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

const isDark = () => (localStorage.getItem(ITEM) ?? (system.matches ? "dark" : "light")) === "dark";

export function setUpTheme(button) {
  function apply() {
    document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
    button.ariaPressed = isDark();
    dispatchEvent(new Event("themechange"));
  }
  button.addEventListener("click", () => {
    localStorage.setItem(ITEM, isDark() ? "light" : "dark");
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}

/** A colour of page.css as "rgba(…)", for plots. */
export function colour(name, opacity = 1) {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = `var(--${name})`;
  const [red, green, blue] = getComputedStyle(probe).color.match(/[\d.]+/g);
  probe.remove();
  return `rgba(${red}, ${green}, ${blue}, ${opacity})`;
}

/** The name of the colour for the series with this index. */
export const seriesColour = (index) => `series-${(index % 10) + 1}`;
