import { BaseEdge, type EdgeProps, getSmoothStepPath, Position } from "@xyflow/react";
import { memo, useEffect, useMemo } from "react";
import type { Point } from "../viewport.ts";
import { setWire, useRoutes } from "./routes.ts";

const BEND_RADIUS = 9;

/** The point that lies a bend's radius from `corner` towards `other`, or half way if they are near. */
function towards(corner: Point, other: Point): string {
  const share = Math.min(0.5, BEND_RADIUS / Math.hypot(other.x - corner.x, other.y - corner.y));
  return `${corner.x + share * (other.x - corner.x)},${corner.y + share * (other.y - corner.y)}`;
}

function roundedPath(corners: Point[]): string {
  // A step of a pixel between ports that are nearly level would look like a break in the wire.
  const isLevel = corners.every(({ y }) => Math.abs(y - corners[0].y) < 2);
  const points = isLevel ? [corners[0], corners[corners.length - 1]] : corners;
  const steps = points.map((point, i) => {
    const at = `${point.x},${point.y}`;
    if (i === 0) return `M${at}`;
    if (i === points.length - 1) return `L${at}`;
    return `L${towards(point, points[i - 1])}Q${at} ${towards(point, points[i + 1])}`;
  });
  return steps.join("");
}

/** A wire follows its route. Until that has been found, as while a card is dragged, it takes the direct way. */
export const Wire = memo(function Wire({
  id,
  source,
  target,
  sourceX,
  sourceY,
  targetX,
  targetY,
}: EdgeProps) {
  const ends = useMemo(
    () => ({ source, target, from: { x: sourceX, y: sourceY }, to: { x: targetX, y: targetY } }),
    [source, target, sourceX, sourceY, targetX, targetY],
  );
  useEffect(() => {
    setWire(id, ends);
    return () => setWire(id, undefined);
  }, [id, ends]);
  const routed = useRoutes(({ found }) => {
    const route = found.get(id);
    return route?.ends === ends && route.corners.length > 1 ? roundedPath(route.corners) : undefined;
  });
  const sides = { sourcePosition: Position.Right, targetPosition: Position.Left };
  const [direct] = getSmoothStepPath({
    sourceX,
    sourceY,
    targetX,
    targetY,
    ...sides,
    borderRadius: BEND_RADIUS,
    offset: 10,
  });
  return <BaseEdge path={routed ?? direct} interactionWidth={12} />;
});
