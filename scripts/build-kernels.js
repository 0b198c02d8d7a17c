// Compiles mri/kernels/assembly twice, for shared and for plain memory, into one module that needs no fetch.
import asc from "assemblyscript/asc";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const OUT = "mri/kernels/generated";
const FLAGS = "-O3 --noAssert --runtime stub --importMemory --noExportMemory --bindings raw --enable simd";
const MEMORY = "--initialMemory 1 --maximumMemory 65536";

async function compile(extraFlags) {
  const files = {};
  const flags = `mri/kernels/assembly/index.ts -o kernels.wasm ${FLAGS} ${MEMORY} ${extraFlags}`;
  const { error, stderr } = await asc.main(flags.trim().split(" "), {
    // A decorator on a function is not TypeScript, so the sources keep it in a comment that the linter can read.
    readFile(name, base) {
      const path = resolve(base, name);
      return existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null;
    },
    writeFile: (name, contents) => void (files[name] = contents),
  });
  if (error || stderr.toString()) throw new Error(`The kernels do not compile:\n${stderr}`);
  return { base64: Buffer.from(files["kernels.wasm"]).toString("base64"), types: files["kernels.d.ts"] };
}

/** The names of the fields of each record that a kernel reads, in the order in which they lie in memory. */
function recordFields() {
  const folder = "mri/kernels/assembly";
  const source = readdirSync(folder)
    .map((name) => readFileSync(`${folder}/${name}`, "utf8"))
    .join("\n");
  const records = [...source.matchAll(/^@unmanaged\s+(?:export )?class (\w+) \{([^]*?)^\}/gm)];
  return Object.fromEntries(
    records.map(([, name, body]) => [
      name,
      [...body.matchAll(/^ {2}(\w+): \w+;/gm)].map(([, field]) => field),
    ]),
  );
}

export async function buildKernels() {
  const plain = await compile("");
  const shared = await compile("--enable threads --sharedMemory");
  mkdirSync(OUT, { recursive: true });
  writeFileSync(`${OUT}/records.ts`, `export const RECORDS = ${JSON.stringify(recordFields())} as const;\n`);
  writeFileSync(`${OUT}/exports.d.ts`, plain.types);
  writeFileSync(
    `${OUT}/binary.ts`,
    `export const plain: string = "${plain.base64}";\nexport const shared: string = "${shared.base64}";\n`,
  );
}
