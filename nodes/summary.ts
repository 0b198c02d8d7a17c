import { describeShape } from "../mri/data/array.ts";
import { framesOf } from "../mri/data/frames.ts";
import { describeLayout, type Layout } from "../mri/data/kspace.ts";
import { describeMatrix } from "../mri/data/matrix.ts";
import { plural, rounded } from "../mri/data/report.ts";
import { describeOperator, encodingIn, shapesOf } from "../mri/operators/expression.ts";
import { sizeOf } from "../runtime/cache/codec.ts";
import { formatBytes, formatNumber } from "../runtime/numbers.ts";
import type { Value } from "./ports.ts";

function frames(layout: Layout): string | undefined {
  const found = framesOf(layout);
  return found.axes.length > 0 ? describeShape(found) : undefined;
}

function parts(value: Exclude<Value, number>): (string | undefined)[] {
  switch (value.kind) {
    case "image": {
      const spacing = value.geometry && `${value.geometry.spacing.map(rounded).join(" × ")} mm`;
      return [
        describeShape(value),
        value.complex ? "complex" : "real",
        value.unit ?? "arbitrary units",
        spacing,
      ];
    }
    case "kspace":
      return [
        plural(value.readouts.coils, "coil"),
        describeLayout(value.readouts),
        frames(value.readouts),
        value.header.format,
      ];
    case "trajectory":
      return [
        describeLayout(value),
        frames(value),
        `matrix ${describeMatrix(value.matrix)}`,
        "cycles per field of view",
      ];
    case "weights":
      return [plural(value.values.length, "sample"), "cells of k-space"];
    case "operator":
      return [
        describeOperator(shapesOf(value)),
        encodingIn(value)?.maps && "with coil maps",
        encodingIn(value)?.weights && "with weights",
      ];
    case "penalty":
      return [
        value.terms
          .map(({ type, name, lambda }) => (type === "constraint" ? name : `${rounded(lambda)} × ${name}`))
          .join(" + "),
      ];
    case "table":
      return [
        plural(value.columns[0]?.values.length ?? 0, "row"),
        value.columns.map(({ name }) => name).join(", "),
      ];
  }
}

/** A line about a value: its shape, axes, units and size. */
export function summarise(value: unknown): string {
  if (typeof value === "number") return formatNumber(value);
  const known = parts(value as Exclude<Value, number>);
  return known ? [...known, formatBytes(sizeOf(value))].filter(Boolean).join(" · ") : "";
}
