// PNG, JPEG and TIFF as grey values: those stored, or the luminance of colours.
import { convertIndexedToRgb, decode as decodePng } from "fast-png";
import { decode as decodeJpeg } from "jpeg-js";
import { decode as decodeTiff } from "tiff";
import { type Image, imageFrom } from "../../data/image.ts";
import { concatenate } from "../../data/pick.ts";
import { damaged, decoding, type Source, startsWith, viewOf } from "../source.ts";

const MAX_PIXELS = 2 ** 26;

interface Page {
  width: number;
  height: number;
  data: ArrayLike<number>;
}

function checkSize(source: Source, width: number, height: number): void {
  // No codec here packs more than a few thousand pixels into a byte.
  if (!(width * height > 0) || width * height > Math.min(MAX_PIXELS, 10_000 * source.size))
    throw damaged(source, `it claims ${width} × ${height} pixels`);
}

function pngPage(source: Source, bytes: Uint8Array): Page {
  checkSize(
    source,
    ...decoding(source, () => [viewOf(bytes).getUint32(16), viewOf(bytes).getUint32(20)] as const),
  );
  const png = decoding(source, () => decodePng(bytes, { checkCrc: true }));
  const { width, height, depth, data } = png;
  if (png.palette && png.channels === 1) return { width, height, data: convertIndexedToRgb(png) };
  if (depth >= 8) return png;
  const rowBits = 8 * Math.ceil((width * depth) / 8);
  const bitOf = (i: number) => Math.floor(i / width) * rowBits + (i % width) * depth;
  return {
    width,
    height,
    data: new Uint8Array(width * height).map(
      (_, i) => (data[bitOf(i) >> 3] >> (8 - depth - (bitOf(i) & 7))) & (2 ** depth - 1),
    ),
  };
}

const SUB_DIRECTORIES = [0x8769, 0x8825];

/** The library follows a TIFF's directories wherever they lead, and allocates whatever their entries claim. */
function checkDirectories(bytes: Uint8Array): void {
  const view = viewOf(bytes);
  const little = bytes[0] === 0x49;
  const directories = new Set([view.getUint32(4, little)]);
  function follow(offset: number): void {
    if (offset > 0 && directories.size === directories.add(offset).size)
      throw new Error("its pages run in a circle");
  }
  for (const start of directories) {
    const end = start + 2 + 12 * view.getUint16(start, little);
    for (let entry = start + 2; entry < end; entry += 12) {
      if (view.getUint32(entry + 4, little) > bytes.length)
        throw new Error("an entry claims more values than the file has bytes");
      if (SUB_DIRECTORIES.includes(view.getUint16(entry, little))) follow(view.getUint32(entry + 8, little));
    }
    follow(view.getUint32(end, little));
  }
}

function tiffPages(source: Source, bytes: Uint8Array): Page[] {
  decoding(source, () => checkDirectories(bytes));
  const heads = decoding(source, () => decodeTiff(bytes, { ignoreImageData: true }));
  checkSize(
    source,
    heads.reduce((sum, { width, height, samplesPerPixel }) => sum + width * height * samplesPerPixel, 0),
    1,
  );
  if (heads.some(({ type }) => type === 3))
    throw new Error(`${source.name} is a TIFF with a palette. Save it as grey values or RGB.`);
  return decoding(source, () => decodeTiff(bytes));
}

function grey({ width, height, data }: Page): Float32Array {
  const channels = Math.round(data.length / (width * height));
  return new Float32Array(width * height).map((_, i) =>
    channels < 3
      ? data[i * channels]
      : 0.299 * data[i * channels] + 0.587 * data[i * channels + 1] + 0.114 * data[i * channels + 2],
  );
}

/** The pages of a TIFF, or several pictures in the order of their names, become frames. */
export function readPictures(sources: Source[]): Image {
  const pages = sources
    .toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))
    .flatMap((source) => {
      const bytes = source.read(0, source.size);
      if (startsWith(source, "\x89PNG")) return [pngPage(source, bytes)];
      return startsWith(source, "\xff\xd8")
        ? [
            decoding(source, () =>
              decodeJpeg(bytes, {
                useTArray: true,
                maxResolutionInMP: Math.min(MAX_PIXELS, 1000 * source.size) / 1e6,
              }),
            ),
          ]
        : tiffPages(source, bytes);
    });
  const [{ width, height }] = pages;
  if (pages.some((page) => page.width !== width || page.height !== height))
    throw new Error(
      `The pictures in ${sources[0].name} differ in size. Give only those that belong together.`,
    );
  const stack = pages.length > 1;
  return imageFrom({
    axes: ["frame", "y", "x"].slice(stack ? 0 : 1),
    shape: [pages.length, height, width].slice(stack ? 0 : 1),
    complex: false,
    data: concatenate(pages.map(grey)),
  });
}
