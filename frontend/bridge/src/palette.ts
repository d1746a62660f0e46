const known = new Map<string, string>();

/** A colour of the present theme, by the name of its CSS variable. */
export function colour(name: string): string {
  const root = document.documentElement;
  const key = `${root.dataset.theme} ${name}`;
  const value = known.get(key) ?? getComputedStyle(root).getPropertyValue(`--${name}`).trim();
  known.set(key, value);
  return value;
}

export function font(sizePx: number, weight = 400): string {
  return `${weight} ${sizePx}px system-ui, sans-serif`;
}
