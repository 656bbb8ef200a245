// Builds elements. Text only ever becomes text nodes, so nothing that a user wrote is read as HTML.

/** h("a.button", { href, onclick }, "text", child). Attributes are optional; null and false are left out. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  if (classes.length) element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, content);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isGiven));
  return element;
}

/** Like `fill`, for what is redrawn while the user may be in it: keeps what is unchanged, and the focus. */
export function refill(element, ...children) {
  const fresh = fill(element.cloneNode(), children);
  if (fresh.isEqualNode(element)) return;
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  const scrolled = element.querySelector(".scrolls")?.scrollLeft;
  fill(element, [...fresh.childNodes]);
  if (scrolled) element.querySelector(".scrolls")?.scrollTo(scrolled, 0);
  if (focused) element.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

const isGiven = (value) => value !== null && value !== undefined && value !== false;

let ids = 0;
export const newId = () => `id-${++ids}`;
