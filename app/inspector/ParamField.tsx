import { Lock, RotateCcw } from "lucide-react";
import { useId } from "react";
import { describe, paramValue, titleOf } from "../../runtime/graph/describe.ts";
import { findNode } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { upstream } from "../../runtime/graph/wiring.ts";
import { handedOut, isLocked, isStudent } from "../../runtime/lab/rules.ts";
import type { ControlLook } from "../../runtime/lab/schema.ts";
import { entry } from "../../runtime/node.ts";
import { type FileRef, parseParam } from "../../runtime/params.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, edit, endGesture, useEditor, useNode } from "../state/editor.ts";
import { nameOfChoice } from "../ui/choice-names.ts";
import { labelOf } from "../ui/format.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Select } from "../ui/Select.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { FilesField } from "./FilesField.tsx";
import { PlayButton } from "./PlayButton.tsx";
import { sliderScale } from "./slider-scale.ts";
import { Slider } from "./Slider.tsx";

/** What a sweep could vary: the numeric parameters upstream. */
function referenceOptions(id: string): string[] {
  return upstream(currentGraph(), id)
    .slice(1)
    .flatMap((node) =>
      Object.entries(describe(node, catalogue)?.params ?? {}).flatMap(([name, { kind, view }]) =>
        kind === "number" && !view ? [`${node.id}.${name}`] : [],
      ),
    );
}

interface Props {
  id: string;
  name: string;
  /** On a node's card: no label and no reset. */
  compact?: boolean;
  /** In the notebook, where the label must also say whose parameter it is. */
  qualified?: boolean;
  look?: ControlLook;
}

export function ParamField({ id, name, compact, qualified, look }: Props) {
  const node = useNode(id);
  const inputId = useId();
  const handed = useEditor(({ graph }) => (isStudent(graph) ? findNode(handedOut(graph), id) : undefined));
  const ruled = useEditor(({ graph }) => isLocked(graph, `${id}.${name}`));
  const description = node && describe(node, catalogue);
  const param = entry(description?.params, name);
  if (!node || !description || !param)
    return (
      <p className="message failed">
        There is no parameter {id}.{name}.
      </p>
    );

  const label = look?.label ?? labelOf(name, param);
  const value = paramValue(node, description, name);
  const wire = entry(node.inputs, name);
  const isDefault = (other: unknown) => JSON.stringify(other) === JSON.stringify(param.default);
  const set = (next: unknown, during?: string) =>
    void edit((graph) => setParam(graph, id, name, isDefault(next) ? undefined : next), during);
  const typed = (text: string) => set(parseParam(label, param, text));
  const common = { id: inputId, title: param.help };
  const start = handed ? paramValue(handed, description, name) : param.default;
  const locked = ruled && !param.view;
  const scale =
    param.kind === "number" && !wire && !locked
      ? sliderScale(
          look?.slider ? { ...param, slider: look.slider, sliderFrom: undefined } : param,
          (other) => paramValue(node, description, other),
        )
      : undefined;

  function control() {
    if (wire) return <input {...common} readOnly value={`← ${wire}`} />;
    if (locked && param!.kind !== "files")
      return (
        <input
          {...common}
          type="text"
          readOnly
          value={param!.kind === "choice" ? nameOfChoice(String(value)) : String(value)}
        />
      );
    switch (param!.kind) {
      case "number":
        return (
          <TextEntry
            {...common}
            inputMode="decimal"
            className="number"
            value={String(value)}
            onCommit={typed}
          />
        );
      case "list":
        return (
          <TextEntry
            {...common}
            placeholder={param!.placeholder}
            value={(value as number[]).join(", ")}
            onCommit={typed}
          />
        );
      case "choice":
        return (
          <Select
            {...common}
            value={value as string}
            options={param!.options.filter((option) => look?.options?.includes(option) ?? true)}
            label={nameOfChoice}
            onChange={set}
          />
        );
      case "flag":
        return (
          <input
            {...common}
            type="checkbox"
            checked={value as boolean}
            onChange={({ target }) => set(target.checked)}
          />
        );
      case "files":
        return <FilesField id={id} name={name} files={value as FileRef[]} onChange={set} />;
      case "text":
        if (param!.reference)
          return (
            <Select
              {...common}
              value={value as string}
              options={["", ...referenceOptions(id)]}
              none="none"
              onChange={set}
            />
          );
        if (param!.multiline)
          return (
            <textarea
              {...common}
              rows={8}
              placeholder={param!.placeholder}
              value={value as string}
              onChange={({ target }) => set(target.value, inputId)}
              onBlur={endGesture}
            />
          );
        return (
          <TextEntry {...common} placeholder={param!.placeholder} value={value as string} onCommit={typed} />
        );
    }
  }

  const unit = "unit" in param && param.unit;
  return (
    <div className={`field kind-${param.kind}${compact ? " compact" : ""}`} data-param={name}>
      <label htmlFor={inputId} title={param.help}>
        {label}
        {unit && <span className="quiet"> ({unit})</span>}
        {qualified && <small>{titleOf(node, catalogue)}</small>}
      </label>
      {scale && (
        <Slider
          aria-label={`${label} slider`}
          aria-valuetext={String(value)}
          max={scale.steps}
          step={scale.toStep(value as number)}
          onStep={(step) => set(scale.toValue(step), inputId)}
        />
      )}
      {control()}
      {locked && !compact && (
        <Lock className="locked" role="img" aria-hidden={false} aria-label="Locked in this lab" />
      )}
      {scale && param.kind === "number" && param.playable && !compact && (
        <PlayButton
          label={label}
          scale={scale}
          value={value as number}
          onChange={(next) => set(next, inputId)}
        />
      )}
      {!compact && !locked && !("playable" in param) && (
        <IconButton
          icon={RotateCcw}
          label={`Reset ${label}`}
          className="reset"
          disabled={JSON.stringify(value) === JSON.stringify(start)}
          onClick={() => set(start)}
        />
      )}
    </div>
  );
}
