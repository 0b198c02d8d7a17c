import { type ComponentProps, useRef, useState } from "react";
import { endGesture } from "../state/editor.ts";

/** The thumb follows each move of the pointer, and the document follows at most this often. */
const STEP_INTERVAL_MS = 33;

interface Props extends Pick<ComponentProps<"input">, "aria-label" | "aria-valuetext" | "max"> {
  step: number;
  onStep(step: number): void;
}

export function Slider({ step, onStep, ...rest }: Props) {
  const [ahead, setAhead] = useState<number>();
  const waiting = useRef<{ step?: number; timer?: ReturnType<typeof setTimeout> }>({});
  function passOn(): void {
    const { step: next, timer } = waiting.current;
    clearTimeout(timer);
    waiting.current = next === undefined ? {} : { timer: setTimeout(passOn, STEP_INTERVAL_MS) };
    if (next !== undefined) onStep(next);
    setAhead(undefined);
  }
  function move(next: number): void {
    waiting.current.step = next;
    if (waiting.current.timer) setAhead(next);
    else passOn();
  }
  function release(): void {
    passOn();
    endGesture();
  }
  return (
    <input
      {...rest}
      type="range"
      value={ahead ?? step}
      onChange={({ target }) => move(target.valueAsNumber)}
      onPointerUp={release}
      onKeyUp={release}
      onBlur={release}
    />
  );
}
