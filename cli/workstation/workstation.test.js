// kwire serve --engine and its guards, on servers that these tests start.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { get } from "node:http";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { cellOf } from "../../testing/cells.js";
import {
  graphOf,
  hasPython,
  kwire,
  python,
  readNpy,
  scratchFolder,
  slicedGraph,
  writeCfl,
  writeGraph,
  writeNpy,
} from "../../testing/files.js";
import { serve, startServer } from "../../testing/server.js";
import { openSession, startEngine, startTunnel } from "../../testing/workstation.js";

const at = scratchFolder(afterAll);
const PUBLIC = [1, 2, 3, 4, 5, 6];
const SECRET = [71, 72, 73, 74, 75, 76];
const onLinux = process.platform === "linux";
let engine;

beforeAll(async () => {
  for (const folder of ["root/study/1", "root/leaky", "root/.hidden", "root-beside"])
    fs.mkdirSync(at(folder), { recursive: true });
  for (const path of ["root/image.npy", "root/study/1/image.npy", "root/leaky/image.npy"])
    writeNpy(at(path), [2, 3], PUBLIC);
  for (const path of ["secret.npy", "root-beside/secret.npy", "root/.hidden/secret.npy"])
    writeNpy(at(path), [2, 3], SECRET);
  writeCfl(at("root/pair"), [3, 1], PUBLIC);
  writeCfl(at("secret"), [3, 1], SECRET);
  fs.copyFileSync(at("root/pair.hdr"), at("root/half.hdr"));
  const links = {
    "inner.npy": "root/study/1/image.npy",
    "outer.npy": "secret.npy",
    "to-hidden.npy": "root/.hidden/secret.npy",
    "dangling.npy": "nothing.npy",
    beside: "root-beside",
    "half.cfl": "secret.cfl",
    "leaky/deep": "root-beside",
  };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(at(target), at(`root/${name}`));
  execFileSync("mkfifo", [at("root/pipe")]);
  engine = await startEngine(at("root"), "--cache", at("cache"));
});
afterAll(() => engine.stop());

async function another(...flags) {
  const started = await startEngine(at("root"), "--cache", at("cache"), ...flags);
  onTestFinished(started.stop);
  return started;
}

async function session(server = engine, options) {
  const opened = await openSession(server, options);
  onTestFinished(() => opened.leave?.());
  return opened;
}

const eventually = (read) => expect.poll(read, { timeout: 100_000 });

async function outcome(client, graph, id, options) {
  await client.update(graph, options);
  await eventually(() => client.statuses.get(id)?.state).toMatch(/computed|cached|waiting|failed/);
  return client.statuses.get(id);
}

const loading = (file, params) => graphOf({ image: ["load-image", { file, ...params }] });

async function exported(client, ref) {
  const [{ blob }] = await client.call("exports.value", ref, "out.npy");
  fs.writeFileSync(at("out.npy"), new Uint8Array(await blob.arrayBuffer()));
  return readNpy(at("out.npy")).data;
}

async function valuesAt(client, path) {
  await outcome(client, loading(await client.call("folder.choose", path)), "image");
  return [...(await exported(client, "image"))];
}

function refOf(path, name) {
  const bytes = fs.readFileSync(path);
  return { name, size: bytes.length, sha256: createHash("sha256").update(bytes).digest("hex") };
}

function request(path, headers) {
  return new Promise((resolve) =>
    get({ host: "127.0.0.1", port: engine.port, path, headers }, async (response) =>
      resolve({
        status: response.statusCode,
        headers: response.headers,
        text: (await response.toArray()).join(""),
      }),
    ),
  );
}

describe("who is let in", () => {
  test.skipIf(!onLinux)("the server listens on loopback only", () => {
    const port = `:${engine.port.toString(16).toUpperCase().padStart(4, "0")}`;
    const rows = ["tcp", "tcp6"]
      .filter((table) => fs.existsSync(`/proc/net/${table}`))
      .flatMap((table) => fs.readFileSync(`/proc/net/${table}`, "utf8").split("\n"))
      .map((row) => row.trim().split(/\s+/));
    const listening = rows.filter(([, local, , state]) => state === "0A" && local.endsWith(port));
    expect(listening.map(([, local]) => local)).toEqual([`0100007F${port}`]);
  });

  test("a session needs the token, which is new at each start and is not in the page", async () => {
    const other = await another();
    for (const token of ["", other.token, engine.token.slice(0, -1), `${engine.token}0`])
      expect(await openSession(engine, { token })).toEqual({ refused: 4001 });
    const admitted = await session();
    expect(admitted.root).toBe(fs.realpathSync(at("root")));
    expect(await openSession(engine, { token: "", resume: admitted.session })).toEqual({ refused: 4001 });
    expect((await request("/")).text).not.toContain(engine.token);
  });

  test("a page of another origin is refused although it has the token", async () => {
    const { port } = engine;
    const origins = [
      undefined,
      "null",
      "http://example.test",
      `http://127.0.0.1:${port + 1}`,
      `https://127.0.0.1:${port}`,
    ];
    for (const Origin of origins)
      expect(await openSession(engine, { headers: { Origin } })).toEqual({ refused: 403 });
  });

  test("a site that points its own name at this machine gets neither the page nor a session", async () => {
    for (const name of ["example.test", "localhost.example.test", "127.0.0.1.example.test"]) {
      const Host = `${name}:${engine.port}`;
      expect(await openSession(engine, { headers: { Host, Origin: `http://${Host}` } })).toEqual({
        refused: 403,
      });
      expect((await request("/", { Host })).status).toBe(403);
    }
  });

  test("no other site may frame the page, and the server sends no file of the root", async () => {
    expect((await request("/?example=tour")).headers["content-security-policy"]).toBe(
      "frame-ancestors 'none'",
    );
    for (const path of ["/image.npy", at("root/image.npy"), `/../../../../../../..${at("root/image.npy")}`])
      expect((await request(path)).status).toBe(404);
  });

  test("a tunnel may have another port than the server, and be called localhost", async () => {
    const tunnel = await startTunnel(engine.port);
    onTestFinished(tunnel.close);
    const Host = `localhost:${tunnel.port}`;
    const client = await session(engine, { port: tunnel.port, headers: { Host, Origin: `http://${Host}` } });
    expect(await valuesAt(client, "image.npy")).toEqual(PUBLIC);
  });

  test("a page of another build is told so", async () => {
    expect(await openSession(engine, { build: "0" })).toEqual({ refused: 4004 });
  });

  test("without --engine there is no engine, and its options are refused", async () => {
    const plain = await startServer();
    onTestFinished(plain.stop);
    expect(await openSession({ ...engine, port: new URL(plain.url).port })).toEqual({ refused: 404 });
    for (const [flags, message] of [
      [["--engine"], /needs --root/],
      [["--engine", "--root", at("secret.npy")], /no such folder/],
      [["--allow-code"], /--allow-code is an option of the engine/],
    ])
      expect(kwire("serve", "--port", "0", ...flags)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(message),
      });
  });

  test("only the methods of the session and of its fields can be called", async () => {
    const { call } = await session();
    const paths = [
      "cache.list",
      "engine.reset",
      "storage.cache.list",
      "constructor",
      "folder.constructor",
      "folder.open",
    ];
    for (const path of [
      ...paths,
      "constructor.constructor",
      "__proto__.update",
      "update.call",
      "exports.__defineGetter__",
    ])
      await expect(call(path)).rejects.toThrow(`The engine has no method ${path}.`);
  });
});

describe("what is read", () => {
  const REFUSED = /is not among the files that the engine may read/;

  test("files, folders, BART arrays and links under the root are listed and read", async () => {
    const client = await session();
    const names = (await client.call("folder.list", "")).map(({ name }) => name);
    expect(names.sort()).toEqual([
      "half.hdr",
      "image.npy",
      "inner.npy",
      "leaky",
      "pair.cfl",
      "pair.hdr",
      "study",
    ]);
    for (const path of ["inner.npy", "study/1", "pair.hdr"])
      expect(await valuesAt(client, path)).toEqual(PUBLIC);
  });

  test("no path leads out of the root, or to a hidden or a special file", async () => {
    const { call } = await session();
    const outside = [
      "..",
      "../secret.npy",
      "study/../../secret.npy",
      "../root-beside",
      "..\\secret.npy",
      at("secret.npy"),
    ];
    const linked = ["outer.npy", "dangling.npy", "beside", "beside/secret.npy", "to-hidden.npy"];
    for (const path of [...outside, ...linked, ".hidden", ".hidden/secret.npy", "pipe", "image.npy\0"])
      for (const method of ["list", "classify", "choose"])
        await expect(call(`folder.${method}`, path)).rejects.toThrow(REFUSED);
  });

  test("a link out of the root is refused as the other half of a BART array, and inside a folder", async () => {
    const { call } = await session();
    await expect(call("folder.choose", "half.hdr")).rejects.toThrow(/^half.cfl is not among/);
    await expect(call("folder.choose", "leaky")).rejects.toThrow(/^leaky\/deep is not among/);
  });

  test("a graph reaches no file by its name, its hash or its URL", async () => {
    const asked = [];
    const site = await serve((incoming, response) => response.end(String(asked.push(incoming.url))));
    onTestFinished(site.close);
    const client = await session();
    const names = ["../secret.npy", at("secret.npy"), "outer.npy"];
    const refs = names.map((name) => refOf(at("secret.npy"), name));
    for (const ref of [...refs, { ...refs[0], url: `${site.url}secret.npy` }]) {
      const status = await outcome(client, loading([ref]), "image");
      expect(status).toMatchObject({
        state: "waiting",
        message: expect.stringMatching(/workstation does not have/),
      });
    }
    expect(asked).toEqual([]);
  });

  test("a chosen file is not read once it has changed, or has become a link out of the root", async () => {
    const client = await session();
    const path = writeNpy(at("root/study/changing.npy"), [2, 3], [9, 8, 7, 6, 5, 4]);
    const refs = await client.call("folder.choose", "study/changing.npy");
    expect(await client.call("folder.lacking", refs)).toEqual([]);
    fs.renameSync(path, at("moved.npy"));
    fs.symlinkSync(at("moved.npy"), path);
    expect((await outcome(client, loading(refs), "image")).state).toBe("waiting");
    fs.rmSync(path);
    writeNpy(path, [2, 3], PUBLIC);
    expect((await outcome(client, loading(refs), "image")).state).toBe("waiting");
  });

  test.skipIf(!hasPython())(
    "an HDF5 file reaches no other by an external link, external storage or a virtual dataset",
    async () => {
      const seenByH5py = python(
        `import h5py
outer, raw, folder = sys.argv[1:]
secret = np.array(${JSON.stringify(SECRET)}, "f4").reshape(2, 3)
secret.tofile(raw)
with h5py.File(outer, "w") as f: f["data"] = secret
with h5py.File(folder + "/plain.h5", "w") as f: f["data"] = secret - 70
with h5py.File(folder + "/link.h5", "w") as f: f["data"] = h5py.ExternalLink(outer, "data")
with h5py.File(folder + "/storage.h5", "w") as f: f.create_dataset("data", (2, 3), "f4", external=[(raw, 0, 24)])
layout = h5py.VirtualLayout((2, 3), "f4")
layout[:] = h5py.VirtualSource(outer, "data", (2, 3))
with h5py.File(folder + "/virtual.h5", "w") as f: f.create_virtual_dataset("data", layout)
print(json.dumps([h5py.File(f"{folder}/{name}.h5")["data"][:].ravel().tolist() for name in ["link", "storage", "virtual"]]))`,
        at("secret.h5"),
        at("secret.raw"),
        at("root/study"),
      );
      expect(seenByH5py).toEqual([SECRET, SECRET, SECRET]);
      const client = await session();
      expect(await valuesAt(client, "study/plain.h5")).toEqual(PUBLIC);
      const refusals = {
        link: /holds no image/,
        storage: /external raw data file/,
        virtual: /does not follow/,
      };
      for (const [name, message] of Object.entries(refusals))
        await expect(valuesAt(client, `study/${name}.h5`)).rejects.toThrow(message);
    },
  );

  test("a file that is sent is known by the content that it has, and a large one is refused", async () => {
    const client = await session();
    const ref = refOf(writeNpy(at("sent.npy"), [2, 3], [6, 6, 6, 1, 1, 1]), "sent.npy");
    await client.call("folder.receive", "sent.npy", fs.readFileSync(at("root/image.npy")));
    expect(await client.call("folder.lacking", [ref])).toEqual([ref.sha256]);
    await client.call("folder.receive", "sent.npy", fs.readFileSync(at("sent.npy")));
    await outcome(client, loading([ref]), "image");
    expect([...(await exported(client, "image"))]).toEqual([6, 6, 6, 1, 1, 1]);
    await expect(client.call("folder.receive", "big", new Uint8Array(2 ** 26 + 1))).rejects.toThrow(
      /larger than 64 MB/,
    );
  });

  test("the page can neither change the cache's budget nor free a file outside it", async () => {
    const { call } = await session(await another("--cache-size", "100"));
    fs.writeFileSync(at("kept.result"), "");
    await call("storage.free", ["../kept"]);
    await call("storage.setBudgets", 1, 1);
    expect(fs.existsSync(at("kept.result"))).toBe(true);
    expect((await call("storage.usage")).storeBudget).toBe(100 * 2 ** 20);
  });

  test("the results in the user's usual cache, which may be of scans outside the root, are not offered", async () => {
    vi.stubEnv("XDG_CACHE_HOME", at("usual"));
    onTestFinished(() => vi.unstubAllEnvs());
    expect(
      kwire("run", writeGraph(at("phantom.kwire.json"), { phantom: ["phantom", { matrix: [8, 8] }] })).status,
    ).toBe(0);
    expect(JSON.parse(kwire("results", "--json").stdout).results).toHaveLength(1);
    const own = await startEngine(at("root"));
    onTestFinished(own.stop);
    expect((await (await session(own)).call("earlier.find", {})).total).toBe(0);
    expect(own.printed).toContain(`It keeps results in ${at("usual/kwire/engine-")}`);
  });
});

describe("code cells", () => {
  const source = cellOf("return { value: typeof process + typeof fetch === 'undefinedundefined' ? 42 : 0 };");

  test("run, confined, only with --allow-code, whatever the page and the cache say", async () => {
    const allowed = await session(await another("--allow-code"));
    const { declaration } = await allowed.call("cells.compile", source);
    const graph = graphOf({ cell: ["code", { source }, {}, { declared: declaration }] });
    expect((await outcome(allowed, graph, "cell")).waitCause).toBe("consent");
    expect((await outcome(allowed, graph, "cell", { sources: [source] })).state).toBe("computed");
    expect(await allowed.call("results.number", "cell")).toBe(42);
    await allowed.call("storage.flush");

    const refusing = await session();
    const message = expect.stringMatching(/--allow-code/);
    expect(await refusing.call("cells.compile", source)).toEqual({ fault: message });
    expect(await outcome(refusing, graph, "cell", { sources: [source] })).toMatchObject({
      state: "waiting",
      message,
    });
  });

  test("one that never ends is stopped at --time-limit", async () => {
    const { call } = await session(await another("--allow-code", "--time-limit", "1"));
    expect((await call("cells.compile", "while (true) {}")).fault).toMatch(/time limit of 1 s/);
  });

  test("a plugin runs without --allow-code, and no other source does", async () => {
    fs.writeFileSync(at("answer.ts"), source);
    const { call } = await session(await another("--plugin", at("answer.ts")));
    expect((await call("cells.compile", source)).declaration).toBeDefined();
    expect((await call("cells.compile", `${source}// edited`)).fault).toMatch(/--allow-code/);
  });
});

describe("a lost connection", () => {
  test("leaves the work running, and the session goes on with the result that kwire run gives", async () => {
    const tunnel = await startTunnel(engine.port);
    onTestFinished(tunnel.close);
    const before = await openSession(engine, { port: tunnel.port });
    await before.update(slicedGraph());
    await eventually(() => before.statuses.get("result")?.state).toBe("running");
    tunnel.cut();
    expect(await before.closed).toBe(1006);
    const stored = () => JSON.parse(kwire("results", "--cache", at("cache"), "--json").stdout).results;
    await eventually(() => stored().map(({ node }) => node)).toContain("result");

    tunnel.mend();
    const after = await session(engine, { port: tunnel.port, resume: before.session });
    // A new session would have found it in the cache.
    expect((await outcome(after, slicedGraph(), "result")).state).toBe("computed");
    fs.writeFileSync(at("sliced.kwire.json"), JSON.stringify(slicedGraph()));
    kwire("run", at("sliced.kwire.json"), "--no-cache", "--save", `result=${at("direct.npy")}`);
    expect(await exported(after, "result")).toEqual(readNpy(at("direct.npy")).data);
  });

  test("after a restart the session is gone, but a graph finds the file that was chosen for it", async () => {
    const before = await session();
    writeNpy(at("root/study/lasting.npy"), [2, 3], [2, 4, 6, 8, 10, 12]);
    const refs = await before.call("folder.choose", "study/lasting.npy");
    const restarted = await another();
    expect(await openSession(restarted, { resume: before.session })).toEqual({ refused: 4002 });
    const after = await session(restarted);
    await outcome(after, loading(refs), "image");
    expect([...(await exported(after, "image"))]).toEqual([2, 4, 6, 8, 10, 12]);
  });

  test.skipIf(!onLinux)(
    "a session's process ends with its tab, and its death leaves the server running",
    async () => {
      const own = await another();
      const dying = await session(own);
      process.kill(own.sessions()[0], "SIGKILL");
      expect(await dying.closed).toBe(4003);
      const next = await session(own);
      expect(await valuesAt(next, "image.npy")).toEqual(PUBLIC);
      expect(own.sessions()).toHaveLength(1);
      next.leave();
      await eventually(own.sessions).toEqual([]);
    },
  );

  test("a ninth tab is refused, until one of the others has lost its connection", async () => {
    const own = await another();
    const tabs = [];
    for (let i = 0; i < 8; i++) tabs.push(await session(own));
    expect(await openSession(own)).toEqual({ refused: 4005 });
    tabs[3].socket.terminate();
    await eventually(async () => (await session(own)).refused).toBeUndefined();
    expect(await openSession(own, { resume: tabs[3].session })).toEqual({ refused: 4002 });
  });
});
