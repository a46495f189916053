// Decodes or encodes one Sparkplug payload for each line of JSON.

const readline = require("node:readline");
const sparkplug = require("sparkplug-payload").get("spBv1.0");

/** A 64-bit integer as text, which the test turns into a number. */
function exact(_, value) {
  const isLong = typeof value === "object" && value !== null && "unsigned" in value;
  return isLong ? { long: value.toString() } : value;
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const { decode, encode } = JSON.parse(line);
  const answer = encode
    ? Buffer.from(sparkplug.encodePayload(encode)).toString("hex")
    : { ...sparkplug.decodePayload(Buffer.from(decode, "hex")), body: undefined };
  console.log(JSON.stringify(answer, exact));
});
