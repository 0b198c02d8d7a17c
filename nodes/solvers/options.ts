import type { RunOptions } from "../../mri/recon/solve-parts.ts";
import type { Context } from "../../runtime/node.ts";
import { mayBeBlack } from "../part-rules.ts";

type Circumstances = Pick<Context<unknown>, "watched" | "onShow" | "portion" | "note" | "warn">;

/** What a solver is to know of the run that it serves. */
export const runOptions = (context: Circumstances): RunOptions => ({
  watched: context.watched,
  onShow: context.onShow,
  report: context,
  mayBeBlack: mayBeBlack(context.portion),
});
