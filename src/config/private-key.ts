import { createPrivateKey } from "node:crypto";
import { decodeText } from "./decode.js";

const ARMOUR = /-----BEGIN[A-Z\s]*PRIVATE\s+KEY-----([^-]*)-----END[A-Z\s]*PRIVATE\s+KEY-----/;

/**
 * An RSA key as clean PEM, however it was pasted: with `\n` or spaces for line ends, in quotes,
 * or as base64. Undefined if the text holds no such key.
 */
export function parsePrivateKey(text: string): string | undefined {
  const unescaped = text.replace(/\\+[rn]/g, "\n");
  const decoded = decodeText(Buffer.from(unescaped, "base64"));
  const body = (ARMOUR.exec(unescaped) ?? ARMOUR.exec(decoded))?.[1] ?? unescaped;
  for (const type of ["pkcs1", "pkcs8"] as const) {
    try {
      const key = createPrivateKey({ key: Buffer.from(body, "base64"), format: "der", type });
      if (key.asymmetricKeyType !== "rsa") return undefined;
      return key.export({ format: "pem", type: "pkcs8" }).toString();
    } catch {
      // Not in this form; try the next.
    }
  }
  return undefined;
}
