const SIDE_PX = 12;
const RISING = "M-1 13 13-1M-1 1 1-1M11 13 13 11";
const STROKES = {
  dots: { path: "M3 3h.1M9 9h.1", width: 2.5 },
  hatch: { path: RISING, width: 1.25 },
  mesh: { path: `${RISING}M-1-1 13 13M11-1 13 1M-1 11 1 13`, width: 1 },
};

export type Texture = keyof typeof STROKES;

const known = new Map<string, CanvasPattern | string>();

/** A fill that tells one kind of ground from another without the help of its colour. */
export function texture(kind: Texture, colour: string): CanvasPattern | string {
  const key = `${kind} ${colour}`;
  const pattern = known.get(key) ?? draw(kind, colour) ?? "transparent";
  known.set(key, pattern);
  return pattern;
}

function draw(kind: Texture, colour: string): CanvasPattern | null {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIDE_PX, height: SIDE_PX });
  const context = canvas.getContext("2d");
  if (!context) return null;
  Object.assign(context, { strokeStyle: colour, lineWidth: STROKES[kind].width, lineCap: "round", globalAlpha: 0.7 });
  context.stroke(new Path2D(STROKES[kind].path));
  return context.createPattern(canvas, "repeat");
}
