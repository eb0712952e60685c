// node client.js FOLDER URL: browses, subscribes to and writes the emulator.
import ua from "node-opcua";

const clientCertificateManager = new ua.OPCUACertificateManager({ rootFolder: process.argv[2] });
await ua.OPCUAClient.create({ clientCertificateManager }).withSessionAsync(process.argv[3], async (session) => {
  console.log("browsed", (await session.browse("ObjectsFolder")).references.map((reference) => reference.browseName.name).join());
  const write = async (nodeId, dataType, value) =>
    console.log("wrote", (await session.write({ nodeId, attributeId: ua.AttributeIds.Value, value: { value: { dataType, value } } })).name);
  const subscription = await session.createSubscription2({ requestedPublishingInterval: 20, publishingEnabled: true });
  const level = await subscription.monitor({ nodeId: "ns=2;s=Level" }, { samplingInterval: 20 }, ua.TimestampsToReturn.Both);
  const changed = new Promise((resolve) => level.on("changed", ({ value }) => value.value && resolve(value)));
  await write("ns=2;i=7", "Double", 215);
  await write("ns=2;s=Level", "Float", 1);
  await write("ns=2;i=7", "Int16", 215);
  const { dataType, value } = await changed;
  console.log("level", ua.DataType[dataType], value);
  await subscription.terminate();
});
process.exit();
