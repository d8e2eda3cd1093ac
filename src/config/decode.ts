const UNDECODED = "\uFFFD";

/** What to tell someone whose value fails `hasUndecodedBytes`. */
export const ENCODING_ADVICE = "The text is neither UTF-8 nor UTF-16. Save the file as UTF-8.";

/**
 * Reads UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with "\n".
 *
 * Bytes in any other encoding become U+FFFD and are never guessed at. They are harmless in a
 * comment, so callers check the values that they use with `hasUndecodedBytes`.
 */
export function decodeText(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^\uFEFF+/, "")
    .replaceAll("\0", UNDECODED)
    .replace(/\r\n?/g, "\n");
}

/** Whether this part of a decoded file was in an encoding that `decodeText` does not read. */
export function hasUndecodedBytes(text: string): boolean {
  return text.includes(UNDECODED);
}

// YAML's rule: without a mark, the first character is ASCII, so its zero byte gives the order.
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

/** A key that was put on one line has `\n` for its line ends. */
export function decodeKeyText(bytes: Buffer): string {
  return decodeText(bytes).replace(/\\+[rn]/g, "\n");
}
