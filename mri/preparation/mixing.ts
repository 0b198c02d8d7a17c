// New channels as linear mixtures of the old. A mixing is a complex matrix with a row for each new channel.
import { mixRows } from "../linalg/rows.ts";
import { arrange, indicesOf, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { type Image, INNER_AXES, outerAxes, stackImage } from "../data/image.ts";
import { type KSpace, type Readouts, sampleCount } from "../data/kspace.ts";
import { product } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import { plural, type Report } from "../data/report.ts";
import { mapAside } from "./acquisition.ts";

export function mixScan(scan: KSpace, mixing: Float32Array, report: Report): KSpace {
  const { coils } = scan.readouts;
  const mixed = (records: Readouts): Readouts => ({
    ...records,
    coils: mixing.length / (2 * coils),
    data: mixRows(mixing, records.data, sampleCount(records)),
  });
  const aside = mapAside(scan, (records, role) => {
    if (records.coils === coils) return mixed(records);
    report.note(`The ${role} records have ${plural(records.coils, "coil")}, not ${coils}, and are left out.`);
  });
  return { ...scan, readouts: mixed(scan.readouts), aside };
}

export function checkMapsOf(maps: Image, coils: number): Image {
  if (sizeOf(maps, "coil") !== coils) {
    throw new Error(
      `The data have ${plural(coils, "coil")}, but there are maps for ${sizeOf(maps, "coil")}. ` +
        "Wire the maps that belong to this node's input.",
    );
  }
  return maps;
}

/** The maps of the new channels. They are not normalised again, so the image that they explain stays the same. */
export function mixMaps(maps: Image, coils: number, mixing: Float32Array | undefined): Image {
  checkMapsOf(maps, coils);
  if (!mixing) return maps;
  const matrix = matrixOf(maps);
  const outer = outerAxes(maps);
  const parts = indicesOf(outer).map((at) =>
    mixRows(mixing, toComplex(arrange(maps, INNER_AXES, at)), product(matrix)),
  );
  return stackImage(concatenate(parts), {
    matrix,
    outer,
    coils: mixing.length / (2 * coils),
    geometry: maps.geometry,
  });
}
