import { readFileSync, statSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { hasPython, python, scratchFolder } from "../../testing/files.js";
import { fileAt } from "../../workers/disk-files.ts";
import { unzip, zipMembers } from "./archives.ts";
import { sourceFromBytes } from "./source.ts";

const at = scratchFolder(afterAll);
const textOf = (member) => new TextDecoder().decode(member.read(0, member.size));

describe.skipIf(!hasPython())("zips that Python's zipfile writes", () => {
  const write = (name, start = 0) => {
    python(
      `
import sys, zipfile
with open(sys.argv[1], "wb") as file:
    file.seek(${start})
    with zipfile.ZipFile(file, "w") as archive:
        archive.comment = b"a comment"
        archive.writestr("mäuse/1/acqp", "packed " * 100, zipfile.ZIP_DEFLATED)
        archive.writestr("mäuse/1/empty", "", zipfile.ZIP_DEFLATED)
        archive.writestr("mäuse/2/fid", "stored")
        archive.writestr("mäuse/2/other", "bzip", zipfile.ZIP_BZIP2)
`,
      at(name),
    );
    return at(name);
  };

  test("members beyond 4 GB are read, and nothing else of the archive", async () => {
    // The gap before the members takes no space on disk.
    const file = fileAt(write("large.zip", 5 * 2 ** 30));
    let bytes = 0;
    const read = (offset, length) => {
      bytes += length;
      return file.read(offset, length);
    };
    const members = await zipMembers({ ...file, read });
    expect(statSync(at("large.zip")).size).toBeGreaterThan(2 ** 32);
    expect(members.slice(0, 3).map((member) => [member.name, textOf(member)])).toEqual([
      ["mäuse/1/acqp", "packed ".repeat(100)],
      ["mäuse/1/empty", ""],
      ["mäuse/2/fid", "stored"],
    ]);
    expect(bytes).toBeLessThan(2 ** 17);
  });

  test("a member that cannot be unpacked fails alone, and a truncated archive is refused", async () => {
    const bytes = readFileSync(write("small.zip"));
    const members = await unzip(sourceFromBytes("small.zip", bytes));
    expect(() => textOf(members[3])).toThrow(/small.zip is a damaged, truncated or encrypted archive/);
    expect(textOf(members[2])).toBe("stored");
    await expect(unzip(sourceFromBytes("cut.zip", bytes.subarray(0, -40)))).rejects.toThrow(
      /cut.zip is a damaged/,
    );
  });
});
