import { Pause, Play } from "lucide-react";
import { useEffect, useEffectEvent, useState } from "react";
import { endGesture } from "../state/editor.ts";
import { IconButton } from "../ui/IconButton.tsx";
import type { sliderScale } from "./slider-scale.ts";

const STEPS = 50;
const STEP_MS = 140;

interface Props {
  label: string;
  scale: NonNullable<ReturnType<typeof sliderScale>>;
  value: number;
  onChange(value: number): void;
}

/** Runs a slider to its end; from its start, if it is at the end already. */
export function PlayButton({ label, scale: { steps, toStep, toValue }, value, onChange }: Props) {
  const [playing, setPlaying] = useState(false);
  const advance = useEffectEvent(() => {
    const next = Math.min(steps, toStep(value) + Math.ceil(steps / STEPS));
    onChange(toValue(next));
    if (next === steps) setPlaying(false);
  });
  useEffect(() => {
    if (!playing) return;
    const timer = setInterval(advance, STEP_MS);
    return () => {
      clearInterval(timer);
      endGesture();
    };
  }, [playing]);
  function toggle(): void {
    if (!playing && toStep(value) >= steps) onChange(toValue(0));
    setPlaying(!playing);
  }
  return (
    <IconButton
      icon={playing ? Pause : Play}
      className="reset"
      label={`${playing ? "Pause" : "Play"} ${label}`}
      onClick={toggle}
    />
  );
}
