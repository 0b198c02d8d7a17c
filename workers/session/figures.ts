import { transfer } from "comlink";
import type { Value } from "../../nodes/ports.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import { isCancellation } from "../../runtime/engine/errors.ts";
import type { Ref } from "../../runtime/graph/document.ts";
import { type Division, indicesIn } from "../../runtime/parts.ts";
import { viewOf } from "../views/index.ts";
import { montageOfParts, viewOfPart } from "../views/parts.ts";
import { MAX_MONTAGE_SIZE } from "../views/plane.ts";
import type { PlaneView, View, ViewRequest } from "../views/types.ts";
import { Subscribers } from "./subscribers.ts";

/** A plane is cut anew for each request, so its buffer can be moved to the page without a copy. */
const buffersOf = (view?: View) => (view?.kind === "plane" ? [view.values.buffer] : []);

export interface NextView {
  revision?: string;
  view?: View;
  /** Set if the view shows a finished part of a divided result. It is the key of that result. */
  finalPartOf?: string;
}

/** Gives the page's figures what they draw: a plane, some curves or a table, but never a volume. */
export class Figures {
  private readonly subscribers = new Subscribers();
  /** The tiles of the last montage of parts, which grows while the parts arrive. */
  private tiles = { of: "", planes: new Map<number, PlaneView>() };

  constructor(private readonly engine: Engine) {}

  /** Says which slice, frame or position the user has turned to. It is computed before the others. */
  show(place: Record<string, number>): void {
    this.engine.show(place);
  }

  /** A view of the output's result, or of its latest preview. It starts no computation. */
  async view(ref: Ref, request: ViewRequest): Promise<View | undefined> {
    const division = this.engine.division(ref);
    const part = this.partFor(ref, request);
    const latest = async () => viewOf((await this.engine.latest(ref, part)) as Value | undefined, request);
    const whole =
      division && part === undefined ? await this.montage(ref, request, division) : await latest();
    const view = division ? viewOfPart(whole, division, part ?? this.engine.partOnShow(division)) : whole;
    return view && transfer(view, buffersOf(view));
  }

  /** Waits until the output has another revision than `seen`, then gives its view. The page numbers its figures. */
  async nextView(figure: number, ref: Ref, request: ViewRequest, seen?: string): Promise<NextView> {
    const revision = await this.subscribers.subscribe(figure, () => this.revision(ref, request), seen);
    if (!revision) return { revision: seen };
    const part = this.partFor(ref, request);
    const final = part !== undefined && this.engine.statusOfOutput(ref, part)?.final;
    const finalPartOf = final ? this.engine.statusOfOutput(ref)?.key : undefined;
    try {
      const view = await this.view(ref, request);
      return transfer({ revision, view, finalPartOf }, buffersOf(view));
    } catch (error) {
      // An edit may cancel the reading of a result, and an undo may bring it back. It must then still count as unseen.
      return { revision: isCancellation(error) ? seen : revision };
    }
  }

  /** Makes the figure's pending `nextView` return at once, without a view. */
  unsubscribe(figure: number): void {
    this.subscribers.unsubscribe(figure);
  }

  /** The session calls this whenever an output may have a new revision. */
  notify(): void {
    this.subscribers.notify();
  }

  /** The one part of a divided output that a figure shows. A montage of them all has none. */
  private partFor(ref: Ref, { at, montage }: ViewRequest): number | undefined {
    const division = this.engine.division(ref);
    if (!division || montage === division.axis) return undefined;
    return Math.min(division.count - 1, at?.[division.axis] ?? this.engine.partOnShow(division));
  }

  /** A part that the figure waits for is computed ahead of the others. */
  private revision(ref: Ref, request: ViewRequest): string | undefined {
    const part = this.partFor(ref, request);
    const revision = this.engine.revision(ref, part);
    if (part !== undefined && !revision) this.engine.request(ref, part);
    return revision;
  }

  private async montage(ref: Ref, request: ViewRequest, { count }: Division): Promise<View | undefined> {
    const status = this.engine.statusOfOutput(ref);
    const of = JSON.stringify([status?.key, ref, request]);
    if (this.tiles.of !== of) this.tiles = { of, planes: new Map() };
    const { planes } = this.tiles;
    const tile = { ...request, montage: undefined, maxSize: MAX_MONTAGE_SIZE / Math.sqrt(count) };
    const parts = indicesIn([0, count]);
    for (const part of parts) {
      if (planes.has(part) || !(status?.final || this.engine.statusOfOutput(ref, part)?.final)) continue;
      const view = viewOf((await this.engine.part(ref, part)) as Value, tile);
      if (view?.kind === "plane") planes.set(part, view);
    }
    return montageOfParts(parts.map((part) => planes.get(part)));
  }
}
