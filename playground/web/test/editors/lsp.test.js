// Talks to the program that FFB names, through the library of VS Code's own client.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver-protocol/node";

async function editor(t, example) {
  const dir = mkdtempSync(join(tmpdir(), "my plant "));
  if (example) cpSync(`../../examples/${example}`, dir, { recursive: true });
  const child = spawn(process.env.FFB, ["lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = lsp.createProtocolConnection(new lsp.StreamMessageReader(child.stdout), new lsp.StreamMessageWriter(child.stdin));
  const [texts, shown, news] = [{}, {}, new EventTarget()];
  const uri = (name) => pathToFileURL(join(dir, name)).href;
  connection.onNotification(lsp.PublishDiagnosticsNotification.type, (p) => ((shown[p.uri] = p.diagnostics), news.dispatchEvent(new Event("news"))));
  connection.listen();
  await connection.sendRequest(lsp.InitializeRequest.type, { processId: null, rootUri: null, capabilities: {} });
  t.after(async () => {
    await connection.sendRequest(lsp.ShutdownRequest.type);
    const [, [status]] = await Promise.all([connection.sendNotification(lsp.ExitNotification.type), once(child, "exit")]);
    rmSync(dir, { recursive: true });
    assert.equal(status, 0);
  });
  const offset = (text, { line, character }) => text.split("\n").slice(0, line).reduce((sum, one) => sum + one.length + 1, 0) + character;
  const self = {
    dir, texts, connection, uri,
    read: (name) => readFileSync(join(dir, name), "utf8"),
    open: (name) => connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, { textDocument: { uri: uri(name), languageId: "ffb", version: 1, text: (texts[name] = self.read(name)) } }),
    type: (name, from, to) => connection.sendNotification(lsp.DidChangeTextDocumentNotification.type,
      { textDocument: { uri: uri(name), version: 2 }, contentChanges: [{ text: (texts[name] = texts[name].replace(from, to)) }] }),
    async diagnostics(name, wanted) {
      while (!shown[uri(name)] || !wanted(shown[uri(name)])) await once(news, "news");
      return shown[uri(name)];
    },
    /** Asks at the place of the | in a piece of the text. */
    ask(request, name, piece, more) {
      const at = texts[name].indexOf(piece.replace("|", ""));
      assert.ok(at >= 0, piece);
      const lines = texts[name].slice(0, at + piece.indexOf("|")).split("\n");
      return connection.sendRequest(request.type, { textDocument: { uri: uri(name) }, position: { line: lines.length - 1, character: lines.at(-1).length }, ...more });
    },
    at: (text, range) => text.slice(offset(text, range.start), offset(text, range.end)),
    apply: (text, edits) => edits.toSorted((a, b) => offset(text, b.range.start) - offset(text, a.range.start))
      .reduce((now, edit) => now.slice(0, offset(text, edit.range.start)) + edit.newText + now.slice(offset(text, edit.range.end)), text),
    async rename(name, piece, newName) {
      const { changes } = await self.ask(lsp.RenameRequest, name, piece, { newName });
      for (const [file, edits] of Object.entries(changes)) writeFileSync(fileURLToPath(file), self.apply(readFileSync(fileURLToPath(file), "utf8"), edits));
      await self.type(name, /.*/s, () => self.read(name));
      return Object.keys(changes).map((file) => file.split("/").at(-1)).sort();
    },
    ffb: (...args) => execFileSync(process.env.FFB, args, { cwd: dir, encoding: "utf8", stdio: "pipe" }),
  };
  return self;
}

test("mistakes show as they are typed, and go", async (t) => {
  const e = await editor(t, "distillation");
  await e.open("column.ffb");
  await e.type("column.ffb", 'log("In production")', 'log("😀 größer", PotLevl)');
  const [error] = await e.diagnostics("column.ffb", (all) => all.length > 0);
  assert.equal(e.at(e.texts["column.ffb"], error.range), "PotLevl");
  assert.match(error.message, /did you mean PotLevel/);
  await e.type("column.ffb", "PotLevl)", "1); UpperTC.OUT = 1");
  const [warning] = await e.diagnostics("column.ffb", (all) => all[0]?.severity === lsp.DiagnosticSeverity.Warning);
  assert.equal(warning.code, "refused");
  await e.type("column.ffb", /Cascade Reflux/g, "Production");
  await e.diagnostics("normal.scenario", (all) => all.length > 0);
  await e.connection.sendNotification(lsp.DidCloseTextDocumentNotification.type, { textDocument: { uri: e.uri("column.ffb") } });
  await e.diagnostics("column.ffb", (all) => all.length === 0);
  await e.diagnostics("normal.scenario", (all) => all.length === 0);
});

test("completion, hover and definition", async (t) => {
  const e = await editor(t, "distillation");
  for (const name of ["column.ffb", "normal.scenario"]) await e.open(name);
  await e.type("column.ffb", "FeedFC.SP = 0", "FeedFC.O");
  const labels = async (name, piece) => (await e.ask(lsp.CompletionRequest, name, piece)).map((item) => item.label);
  const has = (all, ...wanted) => assert.deepEqual(wanted.filter((one) => all.includes(one)), wanted);
  has(await labels("column.ffb", "FeedFC.O|;"), "OUT", "OUT_HI_LIM", "MODE_BLK.TARGET");
  has(await labels("column.ffb", "Clear = St|art"), "Start", "SteamFC", "Rack", "waitfor");
  has(await labels("column.ffb", "= Stop Steam AND Stop |Feed"), "Stop Feed");
  has(await labels("normal.scenario", 'Column."Cas|cade'), '"Cascade Reflux"', "Start");

  const hover = async (piece) => (await e.ask(lsp.HoverRequest, "column.ffb", piece)).contents.value;
  assert.match(await hover("ramp(FeedFC.O|UT"), /FeedFC.OUT: analog output.*written in Man or OOS/);
  assert.match(await hover("ra|mp(FeedFC"), /ramp\(name, target, rate\)/);
  assert.match(await hover("setmode(Lower|TC"), /LowerTC: PID/);
  assert.match(await hover("= Check Equ|ipment IF"), /Clear = Ready/);

  const definition = async (name, piece) => {
    const { uri, range } = await e.ask(lsp.DefinitionRequest, name, piece);
    const file = uri.split("/").at(-1);
    return `${file}: ${(e.texts[file] ?? e.read(file)).split("\n")[range.start.line].trim().replace(/ +/g, " ")}`;
  };
  assert.match(await definition("column.ffb", "Clear = St|art"), /^column.ffb: Variable discrete Start/);
  assert.match(await definition("column.ffb", "setmode(Lower|TC"), /^ffb.yaml: LowerTC:/);
  assert.match(await definition("normal.scenario", 'Column."Stop St|eam"'), /^column.ffb: Name = Stop Steam/);
  assert.match(await definition("normal.scenario", "Rack.FEED_V|ALVE"), /^ffb.yaml: FEED_VALVE: {table/);
  assert.match(await definition("normal.scenario", "Plant.XDr|um"), /^plant.ffb: Output XPot/);
});

test("a rename reaches every file, or is refused", async (t) => {
  const e = await editor(t, "distillation");
  await e.open("column.ffb");
  assert.deepEqual(await e.rename("column.ffb", "Clear    = Pot|Level > 45", "Sump"), ["column.ffb", "ffb.yaml"]);
  writeFileSync(join(e.dir, "jump.scenario"), 'set Column.STEP.JUMP = "Stop Feed"');
  assert.deepEqual(await e.rename("column.ffb", "= Stop Fe|ed\n", "End Feed"), ["column.ffb", "jump.scenario", "normal.scenario"]);
  assert.match(e.read("normal.scenario"), /Plant.PotLevel/);
  assert.match(e.ffb("test", "--run", "from cold"), /1 passed/);
  await assert.rejects(e.rename("column.ffb", "Clear = St|art", "Stop"), /already declared/);
  await assert.rejects(e.rename("column.ffb", "setmode(Lower|TC", "X"), /own names/);
});

test("a rename follows a template", async (t) => {
  const e = await editor(t, "well-pad");
  await e.open("well.ffb");
  assert.deepEqual(await e.rename("well.ffb", "Output discrete Wa|nt", "Asks"), ["producer.yaml", "well.ffb"]);
  assert.deepEqual(await e.rename("well.ffb", "Input discrete Gran|ted", "Mine"), ["producer.yaml", "well.ffb"]);
  assert.match(e.read("producer.yaml"), /\{Mine: Separator.\$\(Well\).GRANTED/);
  assert.match((await e.ask(lsp.HoverRequest, "well.ffb", "Divert.SP|_D")).contents.value, /_Test.SP_D/);
  e.ffb("check", "--strict");
});

test("a lone file is checked and formatted", async (t) => {
  const e = await editor(t);
  writeFileSync(join(e.dir, "a.ffb"), "sequential A\r\nvariable Go,Spare\r\nname=Idle clear=go");
  await e.open("a.ffb");
  assert.equal((await e.diagnostics("a.ffb", (all) => all.length > 0))[0].code, "unused");
  const edits = await e.connection.sendRequest(lsp.DocumentFormattingRequest.type, { textDocument: { uri: e.uri("a.ffb") }, options: { tabSize: 2, insertSpaces: true } });
  assert.equal(e.apply(e.texts["a.ffb"], edits), "Sequential A\n  Variable Go, Spare\n\nName  = Idle\nClear = Go\n".replaceAll("\n", "\r\n"));
  await assert.rejects(e.connection.sendRequest("textDocument/codeLens", {}), { code: lsp.ErrorCodes.MethodNotFound });
});
