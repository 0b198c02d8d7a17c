// A card grows when a result brings a slider or a warning. The cards below it then give way on the screen, while the
// document keeps their positions.
import type { Box } from "./routing/route.ts";

const GAP = 22;
/** A card that begins within so many pixels of another's top was put there on purpose, as a duplicate is. */
const ON_PURPOSE = 40;

/** How far each card is drawn below its position. Cards that are being dragged neither push nor give way. */
export function shiftsOf(cards: Box[], dragged: readonly string[]): Map<string, number> {
  const resting = cards.filter(({ id }) => !dragged.includes(id)).sort((a, b) => a.y - b.y);
  const shifts = new Map<string, number>();
  const topOf = (card: Box) => card.y + (shifts.get(card.id) ?? 0);
  resting.forEach((card, i) => {
    for (const above of resting.slice(0, i)) {
      const inLine = above.x < card.x + card.width && card.x < above.x + above.width;
      const bottom = topOf(above) + above.height;
      if (inLine && card.y - above.y > ON_PURPOSE && topOf(card) < bottom)
        shifts.set(card.id, Math.round(bottom + GAP - card.y));
    }
  });
  return shifts;
}
