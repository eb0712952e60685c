// node server.js FOLDER SETTINGS: an OPC UA server on loopback. It runs each line of its input as a script, and answers "done".
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import ua from "node-opcua";

const folder = process.argv[2];
const settings = JSON.parse(process.argv[3]);
const port = await new Promise((resolve) => {
  const probe = createServer().listen(0, "127.0.0.1", () => {
    const { port } = probe.address();
    probe.close(() => resolve(port));
  });
});
const manager = (name, automaticallyAcceptUnknownCertificate) =>
  new ua.OPCUACertificateManager({ rootFolder: `${folder}/${name}`, automaticallyAcceptUnknownCertificate });

const server = new ua.OPCUAServer({
  port, host: "127.0.0.1", hostname: "127.0.0.1",
  serverInfo: { applicationUri: "urn:peer" },
  serverCertificateManager: manager("pki", !settings.wary),
  userCertificateManager: manager("users", false),
  certificateFile: settings.cert, privateKeyFile: settings.key,
  securityModes: settings.modes?.map((name) => ua.MessageSecurityMode[name]),
  securityPolicies: settings.policies?.map((name) => ua.SecurityPolicy[name]),
  allowAnonymous: !settings.login,
  userManager: { isValidUser: (user, password) => user === "operator" && password === "sésame" },
  serverCapabilities: {
    maxSessions: 100, maxMonitoredItems: 100000, maxMonitoredItemsPerSubscription: settings.room ?? 100000,
    operationLimits: { maxNodesPerRead: 400, maxNodesPerWrite: 3, maxMonitoredItemsPerCall: 250 },
  },
});
await server.initialize();

const space = server.engine.addressSpace;
if (settings.shifted) {
  space.registerNamespace("urn:other").addVariable({ nodeId: "s=Flow", browseName: "Flow", dataType: "Double", value: { dataType: "Double", value: 666 } });
}
const plant = space.registerNamespace("urn:plant");
const line = plant.addObject({ organizedBy: space.rootFolder.objects, browseName: "Line 1" });
const nodes = {};
const add = (name, dataType, value, more) =>
  (nodes[name] = plant.addVariable({ componentOf: line, nodeId: `s=${name}`, browseName: name, dataType, minimumSamplingInterval: 0, value: { dataType, value }, ...more }));
const set = (name, value, status = ua.StatusCodes.Good) => nodes[name].setValueFromSource({ dataType: nodes[name].readValue().value.dataType, value }, status);
const remove = (name) => space.deleteNode(nodes[name]);

add("Flow", "Double", 12.5);
add("Constant", "Int32", 7);
if (!settings.shifted) add("Spare", "Float", 1.5);
add("Speed", "Int16", -123);
add("Run", "Boolean", false);
add("Batch", "String", "B-17");
add("a/b", "Byte", 200);
add("Locked", "Double", 1, { accessLevel: "CurrentRead", userAccessLevel: "CurrentRead" });
add("Delay", "Double", 250, { dataType: "Duration" });
add("List", "Double", 0, { valueRank: 1, value: { dataType: "Double", arrayType: ua.VariantArrayType.Array, value: [1, 2] } });
if (settings.many) {
  const many = plant.addFolder(space.rootFolder.objects, { browseName: "Many" });
  for (let i = 0; i < settings.many; i++) add(`N${i}`, "Double", i, { componentOf: undefined, organizedBy: many });
}

server.on("request", (request) => {
  for (const { nodeId, value } of request.nodesToWrite ?? []) {
    console.log(`write ${nodeId.value} ${ua.DataType[value.value.dataType]} ${value.value.value} ${value.sourceTimestamp ?? "bare"}`);
  }
});
server.on("session_activated", (session) =>
  console.log(`session ${ua.MessageSecurityMode[session.channel.securityMode]} ${session.channel.securityPolicy.split("#")[1]} ${session.userIdentityToken.schema.name}`));

const subscriptions = () => Object.values(server.engine._sessions).flatMap((session) => session.publishEngine.subscriptions);
const trust = (manager, file) => server[manager].trustCertificate(new X509Certificate(readFileSync(file)).raw);
const tools = { ua, server, nodes, add, set, remove, subscriptions, trust };

await server.start();
console.log(`ready ${port} ${new X509Certificate(server.getCertificate()).fingerprint256}`);
for await (const script of createInterface({ input: process.stdin })) {
  console.log(`done ${await new Function(...Object.keys(tools), script)(...Object.values(tools))}`);
}
process.exit();
