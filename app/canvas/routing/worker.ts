import { expose } from "comlink";
import { AvoidLib } from "libavoid-js";
import { type Box, routeWires, type WireEnds } from "./route.ts";

const loaded = AvoidLib.load();

async function route(cards: Box[], wires: WireEnds[]) {
  await loaded;
  return routeWires(AvoidLib.getInstance(), cards, wires);
}

export type Route = typeof route;

expose(route);
