/** Scrolls no further than it takes to show an element, once that has been laid out. */
export function reveal(element: Element): void {
  requestAnimationFrame(() => element.scrollIntoView({ block: "nearest" }));
}
