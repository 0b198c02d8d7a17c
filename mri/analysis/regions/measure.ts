// Statistics of an image within regions.
import { arrange, describeShape, indicesOf, sizeOf } from "../../data/array.ts";
import { type Image, isSpatial, UNKNOWN_AXIS } from "../../data/image.ts";
import { plural, type Report, SILENT } from "../../data/report.ts";
import { axesWhere } from "../../data/shape.ts";
import { listOf, type Row, type Table } from "../../data/table.ts";
import { extentOfVoxel, intensityOf, slicesAsVolume, VOLUME_AXES } from "../images/volumes.ts";
import { plotTable } from "../tables/plot.ts";
import { summarise } from "../tables/summaries.ts";
import { asMasks, REGION_AXIS, regionNames } from "./masks.ts";

const STATISTICS = ["mean", "deviation", "median", "min", "max"] as const;

const withUnit = (name: string, unit?: string) => (unit ? `${name} (${unit})` : name);

/** The axes that get rows of their own. */
const rowAxes = (image: Image, eachSlice: boolean) =>
  axesWhere(image, (axis) => !isSpatial(axis) && (eachSlice || axis !== "slice") && sizeOf(image, axis) > 1);

/**
 * A row of statistics for each region and each echo, frame or other index of the image. `regions` has masks along an axis
 * `region`, or whole numbers as labels. Without it the whole image counts. Complex values count by magnitude.
 */
export function measure(
  given: Image,
  regions?: Image,
  { eachSlice = false } = {},
  report: Report = SILENT,
): Table {
  const image = intensityOf(given);
  if (image.axes.includes(REGION_AXIS))
    throw new Error("The image to be measured is a set of regions. Wire that to the input regions.");
  const masks = regions && asMasks(regions, image);
  const size = extentOfVoxel(eachSlice ? image : slicesAsVolume(image));
  const slices = eachSlice ? [{}] : indicesOf(axesWhere(image, (axis) => axis === "slice"));
  let invalid = 0;
  function valuesAt(at: Record<string, number>): Float64Array {
    const values: number[] = [];
    for (const slice of slices) {
      const inside = masks && arrange(masks, VOLUME_AXES, { ...at, ...slice }).data;
      arrange(image, VOLUME_AXES, { ...at, ...slice }).data.forEach((value, voxel) => {
        if (inside && !inside[voxel]) return;
        if (Number.isFinite(value)) values.push(value);
        else invalid++;
      });
    }
    return Float64Array.from(values);
  }
  const rows = (masks ? regionNames(masks) : ["whole image"]).flatMap((region, index) =>
    indicesOf(rowAxes(image, eachSlice)).map((at): Row => {
      const values = valuesAt({ ...at, [REGION_AXIS]: index });
      const place = Object.entries(at).map(([axis, i]) => [axis, image.labels?.[axis]?.[i] || i]);
      const mixed = UNKNOWN_AXIS in at && image.units;
      return {
        region,
        ...Object.fromEntries(place),
        ...(mixed && { unit: mixed[at[UNKNOWN_AXIS]] }),
        ...Object.fromEntries(
          STATISTICS.map((name) => [withUnit(name, mixed ? undefined : image.unit), summarise(name, values)]),
        ),
        voxels: values.length,
        ...(size && { [size.name]: values.length * size.value }),
      };
    }),
  );
  if (invalid > 0)
    report.warn(`Left out ${plural(invalid, "voxel")} whose values are infinite or not numbers.`);
  return listOf(rows);
}

/**
 * Each region's mean against an axis, by default the first of echo, frame, phase and set. `times` has the time in ms
 * of each of its indices. `statistics` is what `measure` gave for this image.
 */
export function regionCurves(image: Image, statistics: Table, along = "", times: number[] = []): Table {
  const axes = image.axes.filter((axis) => statistics.columns.some(({ name }) => name === axis));
  const axis =
    along.trim().toLowerCase() ||
    (["echo", "frame", "phase", "set"].find((name) => axes.includes(name)) ?? axes[0]);
  if (!axes.includes(axis))
    throw new Error(
      `A curve runs along an axis such as echo or frame, and the image has ${describeShape(image)}. ` +
        `Measure a series, and set along to one of its axes.`,
    );
  if (times.length > 0 && times.length !== sizeOf(image, axis))
    throw new Error(
      `times has ${plural(times.length, "number")}, and the image has ${sizeOf(image, axis)} along ${axis}. Give one time for each.`,
    );
  const eachSlice = axes.includes("slice");
  const places = indicesOf(rowAxes(image, eachSlice));
  const column = (name: string) =>
    statistics.columns.find((other) => other.name.split(" (")[0] === name) ?? { name, values: [] };
  const mean = column("mean");
  const deviation = column("deviation");
  const x = times.length > 0 ? "time (ms)" : axis;
  const rows = column("region").values.map((region, row): Row => {
    const index = places[row % places.length][axis];
    const others = axes
      .filter((other) => other !== axis)
      .map((other) => `${other} ${column(other).values[row]}`);
    return {
      [x]: times[index] ?? index,
      [mean.name]: mean.values[row],
      [deviation.name]: deviation.values[row],
      region: [region, ...others].join(", "),
    };
  });
  return plotTable(listOf(rows), { x, y: [mean.name], colour: "region" });
}
