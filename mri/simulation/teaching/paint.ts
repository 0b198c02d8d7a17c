import { floatsPerItem, matrixOf } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";

/**
 * Multiplies each plane by a mask of round dabs: x, y from the centre, radius and gain. A later dab covers an
 * earlier one.
 */
export function painted(
  image: Image,
  strokes: readonly number[],
  ground: number,
): { image: Image; kept: number } {
  if (strokes.length % 4 !== 0)
    throw new Error(`strokes has ${strokes.length} numbers. Give four for each dab: x, y, radius and gain.`);
  const [nx, ny] = matrixOf(image);
  const mask = new Float32Array(nx * ny).fill(ground);
  for (let i = 0; i < strokes.length; i += 4) {
    const cx = strokes[i] + (nx >> 1);
    const cy = strokes[i + 1] + (ny >> 1);
    const radius = strokes[i + 2];
    const gain = strokes[i + 3];
    for (let y = Math.max(0, Math.ceil(cy - radius)); y <= Math.min(ny - 1, cy + radius); y++) {
      const reach = Math.sqrt(Math.max(0, radius ** 2 - (y - cy) ** 2));
      const first = Math.max(0, Math.ceil(cx - reach));
      const end = Math.min(nx, Math.floor(cx + reach) + 1);
      if (first < end) mask.fill(gain, y * nx + first, y * nx + end);
    }
  }
  const width = floatsPerItem(image);
  return {
    image: {
      ...image,
      data: image.data.map((value, i) => value * mask[Math.floor(i / width) % mask.length]),
    },
    kept: mask.filter(Boolean).length / mask.length,
  };
}
