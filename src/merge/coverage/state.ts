/**
 * What one tree shows of an edit.
 * - `present`: it is there as written.
 * - `adapted`: all its words are there in their order, among others or laid out anew.
 * - `renamed`: it is there with names that the tree's file uses in place of the source's.
 * - `reworded`: it is there in other words, and the file does not show why.
 * - `altered`: something close to it is there, but with other logic or numbers, or beside what it replaces.
 * - `incomplete`: it is there in part: one of its old lines is back, or one of its new ones is gone.
 * - `marked`: it stands between conflict markers.
 * - `absent`: the place is as if it had never been made.
 * - `unclear`: the place holds something else.
 * - `inapplicable`: the code that it changes does not exist.
 */
export type EditState =
  | "present"
  | "adapted"
  | "renamed"
  | "reworded"
  | "altered"
  | "incomplete"
  | "marked"
  | "absent"
  | "unclear"
  | "inapplicable";
