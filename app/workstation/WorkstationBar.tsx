import { Server, Unplug } from "lucide-react";
import { useState } from "react";
import { useUi } from "../state/ui.ts";
import { browseWorkstation } from "./files.ts";
import { type LinkState, useLink } from "./link.ts";
import { offerToken } from "./token.ts";

const PROBLEMS: Partial<Record<LinkState, [string, string]>> = {
  lost: [
    "The connection to the workstation is lost.",
    "Check the SSH tunnel. Your edits are saved in this browser, and kwire goes on by itself when the connection returns.",
  ],
  noToken: ["The workstation's engine needs its token.", "Paste the address that kwire serve has printed."],
  wrongToken: [
    "The workstation has refused the token.",
    "It gets a new one at each start. Paste the address that kwire serve has printed.",
  ],
  otherBuild: ["The workstation now has another version of kwire.", "Reload this page."],
  full: ["The workstation's engine serves too many tabs.", "Close one of the others."],
};

function TokenForm() {
  const [text, setText] = useState("");
  const [invalid, setInvalid] = useState(false);
  return (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        setInvalid(!offerToken(text));
      }}
    >
      {invalid && <span className="error">That holds no whole token.</span>}
      <input
        type="password"
        autoComplete="off"
        aria-label="Address or token"
        placeholder="Address or token"
        aria-invalid={invalid}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <button className="primary">Connect</button>
    </form>
  );
}

/** Says that the editor is on a workstation's engine, and how the connection stands. */
export function WorkstationBar() {
  const { state, greeting } = useLink();
  const readOnly = useUi((ui) => ui.readOnly);
  const problem = PROBLEMS[state];
  return (
    <section
      className={`banner workstation unprinted${problem ? " broken" : ""}`}
      aria-label="Workstation"
      data-link={state}
    >
      {problem ? <Unplug /> : <Server />}
      <span className="grow" role="status">
        {problem && (
          <>
            <strong>{problem[0]}</strong> {problem[1]}
          </>
        )}
        {state === "connecting" && "Connecting to the workstation…"}
        {state === "connected" && (
          <>
            Computing on <strong>{greeting?.machine}</strong>, with the files under{" "}
            <code>{greeting?.root}</code>
          </>
        )}
      </span>
      {(state === "noToken" || state === "wrongToken") && <TokenForm />}
      {state === "connected" && !readOnly && (
        <button onClick={() => browseWorkstation()}>Open a scan…</button>
      )}
    </section>
  );
}
