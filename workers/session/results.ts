import type { KSpace } from "../../mri/data/kspace.ts";
import { ADJOINT_TOLERANCE, adjointError, operatorNorm } from "../../mri/operators/apply.ts";
import type { Expression } from "../../mri/operators/expression.ts";
import type { Penalty } from "../../mri/penalties/penalty.ts";
import { type Choice, chooseFor } from "../../nodes/auto/choose.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import { type Ancestor, lineageOf } from "../../runtime/engine/lineage.ts";
import type { Ref } from "../../runtime/graph/document.ts";
import { headerFacts, readoutTable } from "../scan-details.ts";
import { type FormulaView, formulaView } from "../views/formulas.ts";
import { numberIn } from "../views/index.ts";

/** Answers the page's questions about results, which are too large to send to it. Of a divided one it asks the part on show. */
export class Results {
  constructor(private readonly engine: Engine) {}

  /** Gives nothing if the output has no result, or its result is not a number. */
  async number(ref: Ref): Promise<number | undefined> {
    const value = await this.engine.latest(ref).catch(() => undefined);
    return numberIn(value as Value | undefined);
  }

  /** A scan's header, and a table of `count` of its readouts from `first` on. */
  async scanDetails(ref: Ref, first: number, count: number) {
    const scan = (await this.engine.valueOnShow(ref)) as KSpace;
    return { facts: headerFacts(scan), ...readoutTable(scan, first, count) };
  }

  /** The steps that suit the scan of the nodes `raw` and `traj`. */
  chooseSteps(): Promise<Choice> {
    return chooseFor(this.engine);
  }

  async formula(ref: Ref): Promise<FormulaView> {
    return formulaView((await this.engine.valueOnShow(ref)) as Expression | Penalty);
  }

  /** Compares ⟨A x, y⟩ with ⟨x, Aᴴ y⟩ for random x and y. */
  async adjointTest(ref: Ref): Promise<{ error: number; tolerance: number }> {
    const operator = (await this.engine.valueOnShow(ref)) as Expression;
    return { error: adjointError(operator), tolerance: ADJOINT_TOLERANCE };
  }

  /** An operator's largest singular value. */
  async norm(ref: Ref): Promise<number> {
    return operatorNorm((await this.engine.valueOnShow(ref)) as Expression);
  }

  lineage(ref: Ref): Ancestor[] {
    return lineageOf(this.engine.wire(ref).step);
  }
}
