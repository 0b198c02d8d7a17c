import { Pause, Play } from "lucide-react";
import { useEffect, useEffectEvent, useState } from "react";
import type { AxisView } from "../../workers/views/types.ts";
import { showFirst } from "../engine/sync.ts";
import { IconButton } from "../ui/IconButton.tsx";

const FRAME_MS = 100;

interface Props {
  axes: AxisView[];
  at: Record<string, number>;
  onChange(at: Record<string, number>): void;
}

/** A slider for each axis that is not on show. Any of them can play as a cine. */
export function AxisSliders({ axes, at, onChange }: Props) {
  const [playing, setPlaying] = useState<string>();
  const indexOf = ({ name, size, index }: AxisView) => Math.min(size - 1, at[name] ?? index);
  function turnTo({ name }: AxisView, index: number): void {
    showFirst({ [name]: index });
    onChange({ ...at, [name]: index });
  }
  const advance = useEffectEvent(() => {
    const axis = axes.find(({ name }) => name === playing);
    if (axis) turnTo(axis, (indexOf(axis) + 1) % axis.size);
  });
  useEffect(() => {
    const timer = playing && setInterval(advance, FRAME_MS);
    return () => clearInterval(timer);
  }, [playing]);
  return axes
    .filter(({ size }) => size > 1)
    .map((axis) => (
      <div key={axis.name} className="axis nodrag nokey">
        <IconButton
          icon={playing === axis.name ? Pause : Play}
          label={`Play through ${axis.name}`}
          pressed={playing === axis.name}
          onClick={() => setPlaying(playing === axis.name ? undefined : axis.name)}
        />
        <input
          type="range"
          aria-label={axis.name}
          max={axis.size - 1}
          value={indexOf(axis)}
          onChange={({ target }) => turnTo(axis, target.valueAsNumber)}
        />
        <span>{axis.label ?? `${axis.name} ${axis.index}`}</span>
      </div>
    ));
}
