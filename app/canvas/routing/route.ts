// Finds ways for the wires round the cards, with libavoid (Wybrow, Marriott and Stuckey, 2009).
import type { Avoid, ShapeRef } from "libavoid-js";
import type { Point } from "../viewport.ts";

export interface Box extends Point {
  id: string;
  width: number;
  height: number;
}

/** A wire leaves the right side of the card `source` at `from`, and enters the left side of `target` at `to`. */
export interface WireEnds {
  source: string;
  target: string;
  from: Point;
  to: Point;
}

/** The room that wires keep from cards and from each other, in the canvas's pixels. */
const CLEARANCE = 9;
const SPACING = 7;
/** A bend is avoided if that lengthens the wire by less than this. */
const BEND_COST = 40;

/** The corners of each wire, from its start to its end. */
export function routeWires(avoid: Avoid, cards: Box[], wires: WireEnds[]): Point[][] {
  const { RoutingParameter: parameter, RoutingOption: option, ConnDirFlag: direction } = avoid;
  const router = new avoid.Router(avoid.RouterFlag.OrthogonalRouting);
  try {
    router.setRoutingParameter(parameter.shapeBufferDistance, CLEARANCE);
    router.setRoutingParameter(parameter.idealNudgingDistance, SPACING);
    router.setRoutingParameter(parameter.segmentPenalty, BEND_COST);
    // Wires from one output run together for as long as they can.
    router.setRoutingOption(option.nudgeSharedPathsWithCommonEndPoint, false);
    const shapes = new Map(cards.map((card) => [card.id, { card, shape: router.addShape(card) }]));
    const pins = new Map<string, number>();
    function endAt(id: string, { y }: Point, side: "left" | "right"): { shape: ShapeRef; pin: number } {
      const { card, shape } = shapes.get(id)!;
      const name = `${id} ${side} ${y}`;
      const pin = pins.get(name) ?? pins.size + 1;
      if (!pins.has(name)) {
        const place = { x: side === "left" ? 0 : 1, y: Math.min(1, Math.max(0, (y - card.y) / card.height)) };
        const directions = side === "left" ? direction.ConnDirLeft : direction.ConnDirRight;
        shape.addPin({ classId: pin, ...place, directions }).setExclusive(false);
        pins.set(name, pin);
      }
      return { shape, pin };
    }
    const connectors = wires.map(({ source, target, from, to }) =>
      router.addConnector(endAt(source, from, "right"), endAt(target, to, "left")),
    );
    router.processTransaction();
    return connectors.map((connector) =>
      connector.hasValidRoute() ? connector.displayRoute().map(({ x, y }) => ({ x, y })) : [],
    );
  } finally {
    router.delete();
  }
}
