// Dissects captures with a Lua plug-in in Wiregasm, which is Wireshark built for Node.
//
//     node dissect.js PLUGIN DEVICES FILTER CAPTURE...
//
// DEVICES is the value of the preference denshark.devices. The output is JSON, with Wireshark's version,
// its messages (the first is Lua's version), and for each capture the frames that pass the display
// filter. A frame has its number, its Info column and the lines of the plug-in's tree.

const fs = require("node:fs");
const loadWiregasm = require("@goodtools/wiregasm/dist/wiregasm");

const [plugin, devices, filter, ...captures] = process.argv.slice(2);

const items = (vector) => Array.from({ length: vector.size() }, (_, index) => vector.get(index));

function dissect(wireshark, capture) {
  const path = `${wireshark.getUploadDirectory()}/capture`;
  wireshark.FS.writeFile(path, fs.readFileSync(capture));
  const session = new wireshark.DissectSession(path);
  const { code, error } = session.load();
  if (code !== 0) throw new Error(`${capture}: ${error}`);
  const frames = items(session.getFrames(filter, 0, 0).frames).map(({ number, columns }) => {
    const trees = items(session.getFrame(number).tree).filter((tree) => tree.filter === "denshark");
    const lines = trees.flatMap((tree) => items(tree.tree)).map((item) => item.label);
    return { number, info: items(columns).at(-1), lines };
  });
  session.delete();
  return frames;
}

async function main() {
  const messages = [];
  const keep = (message) => {
    if (!message.includes(" INFO] ")) messages.push(message);
  };
  const locateFile = (name) => require.resolve(`@goodtools/wiregasm/dist/${name}`);
  const wireshark = await loadWiregasm({ locateFile, print: keep, printErr: keep, handleStatus: () => {} });

  const plugins = wireshark.getPluginsDirectory();
  wireshark.FS.writeFile(`${plugins}/denshark.lua`, fs.readFileSync(plugin));
  wireshark.FS.writeFile(`${plugins}/version.lua`, "print(_VERSION)");
  wireshark.init();
  const { code, error } = wireshark.setPref("denshark", "devices", devices);
  if (code !== 0) throw new Error(`the plug-in did not load: ${error} ${messages.join("\n")}`);
  wireshark.applyPreferences();

  const frames = captures.map((capture) => dissect(wireshark, capture));
  console.log(JSON.stringify({ version: wireshark.wiresharkVersion(), messages, frames }));
}

main();
