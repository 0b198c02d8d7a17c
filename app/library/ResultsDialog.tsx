import { useState } from "react";
import { messageOf } from "../../runtime/node.ts";
import type { EarlierResult } from "../../workers/earlier/earlier-results.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { formatParams, formatTime } from "../ui/format.ts";
import { ResultDetails } from "./ResultDetails.tsx";

const SHOWN_ROWS = 200;
const EVERYTHING = { scan: "", graph: "", where: "" };

interface Found {
  results: EarlierResult[];
  summary: string;
  problem?: string;
}

async function find(search: typeof EVERYTHING): Promise<Found> {
  try {
    const { results, matches, total } = await ask((session) => session.earlier.find(search, SHOWN_ROWS));
    const cut = matches > results.length ? ` The newest ${results.length} are listed.` : "";
    return {
      results,
      summary: total > 0 ? `${matches} of ${total} results match.${cut}` : "The cache has no results.",
    };
  } catch (error) {
    return { results: [], summary: "", problem: messageOf(error) };
  }
}

/** Searches the cache by the scan, the graph and the parameters. */
export function ResultsDialog() {
  const [typed, setTyped] = useState(EVERYTHING);
  const [searches, setSearches] = useState(0);
  const [chosen, setChosen] = useState<string>();
  const found = useAnswer(searches, () => find(typed));
  const results = found?.results ?? [];
  const shown = results.find(({ key }) => key === chosen) ?? results.at(0);
  const field = (name: keyof typeof typed) => ({
    type: "text",
    spellCheck: false,
    value: typed[name],
    onChange: (event: { target: { value: string } }) => setTyped({ ...typed, [name]: event.target.value }),
  });
  return (
    <Dialog title="Earlier results" size="wide">
      <form
        className="row filters search"
        onSubmit={(event) => {
          event.preventDefault();
          setSearches(searches + 1);
        }}
      >
        <label>
          Scan <input data-autofocus placeholder="Part of a file's name" {...field("scan")} />
        </label>
        <label>
          Graph <input placeholder="Part of its title" {...field("graph")} />
        </label>
        <label className="condition">
          Parameters <input placeholder='lambda < 0.01 and node = "result"' {...field("where")} />
        </label>
        <button>Search</button>
      </form>
      {found?.problem && (
        <p className="message failed" role="alert">
          {found.problem}
        </p>
      )}
      <div className="earlier">
        <div className="scroll" role="group" aria-label="Results that match">
          <table>
            <thead>
              <tr>
                <th>Node</th>
                <th>Scan</th>
                <th>Graph</th>
                <th>Parameters</th>
                <th>Made</th>
              </tr>
            </thead>
            <tbody>
              {results.map(({ key, label, scans, title, params, created }) => (
                <tr key={key} onClick={() => setChosen(key)}>
                  <td>
                    <button className="bare" aria-pressed={key === shown?.key}>
                      {label}
                    </button>
                  </td>
                  <td title={scans.join(", ")}>{scans.join(", ")}</td>
                  <td title={title}>{title}</td>
                  <td title={formatParams(params)}>{formatParams(params)}</td>
                  <td>{formatTime(created)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        {shown && <ResultDetails key={shown.key} result={shown} />}
      </div>
      <p className="quiet" role="status">
        {found?.summary ?? "Searching…"}
      </p>
    </Dialog>
  );
}
