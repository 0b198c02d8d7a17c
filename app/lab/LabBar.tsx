import { tasksOf } from "../../runtime/lab/rules.ts";
import { useEditor } from "../state/editor.ts";
import { useUi } from "../state/ui.ts";
import { editCopy, endPreview, startAgain, startPreview, useRole } from "./role.ts";
import { useDone, useLabNumbers } from "./verdicts.ts";

/** A task that is still hidden leads to the last one before it that is not. */
function goTo(ids: string[]): void {
  const cards = [...document.querySelectorAll<HTMLElement>("[data-task]")];
  cards
    .findLast(({ dataset }) => ids.includes(dataset.task!))
    ?.scrollIntoView({ block: "center", behavior: "smooth" });
}

function Progress() {
  const tasks = tasksOf(useEditor((editor) => editor.graph));
  const done = useDone();
  return (
    <>
      <output aria-label="Progress">
        {done.filter(Boolean).length} of {tasks.length} tasks done
      </output>
      <span className="row tight">
        {done.map((finished, i) => (
          <button
            key={i}
            className={`step${finished ? " done" : ""}`}
            aria-label={`Go to task ${i + 1}${finished ? ", done" : ""}`}
            onClick={() => goTo(tasks.slice(0, i + 1).map(({ id }) => id))}
          >
            {i + 1}
          </button>
        ))}
      </span>
    </>
  );
}

/** Stays at the top of a lab's notebook. */
export function LabBar() {
  const role = useRole();
  const draft = useEditor(({ graph }) => graph.lab?.draft);
  const readOnly = useUi((ui) => ui.readOnly);
  useLabNumbers();
  return (
    <nav className="lab-bar row wrap unprinted" aria-label="Lab">
      {role === "student" ? (
        <Progress />
      ) : (
        <span>You are editing this lab. Share gives the link for students.</span>
      )}
      <span className="grow" />
      {role === "author" && <button onClick={startPreview}>Preview as a student</button>}
      {role === "student" && (
        <button className="bare" onClick={startAgain}>
          Start again
        </button>
      )}
      {role === "student" && draft && <button onClick={endPreview}>End the preview</button>}
      {role === "student" && !draft && !readOnly && (
        <button className="bare" onClick={editCopy}>
          Edit a copy
        </button>
      )}
    </nav>
  );
}
