// A rule's whole diagram, and what the user can do to it.
//
// A diagram is a column of sections. A section holds frames and cards. A frame is a logical
// operator around further frames and cards. A card is one condition, drawn as a graph of boxes. A
// box is an entity with its attributes, or a value.

import { svg } from "../../../dom.js";
import { Camera } from "./camera.js";
import { Card } from "./card.js";
import { Frame, arrange, build } from "./frame.js";
import { FAMILY } from "./svg.js";

/** With more conditions than these, a drawing starts as a list of their words. */
const OPEN_CARDS = 8;

/** The heading of a rule's conditions, by its requirement. */
const DEMANDS = new Map([
  ["mandatory", "What must be true"],
  ["excluded", "What must not be true"],
  ["recommended", "What should be true"],
  ["not-recommended", "What should not be true"],
]);

/** @typedef {{ card: Card, box: import("./box.js").Box | null }} HitTarget */

/**
 * Builds a titled section for each part that the rule has.
 * @param {import("../types.js").RuleDetails} rule
 */
function sections({ applicability, demands, template, written, requirement }) {
  /** @type {(title: string, parts: (Frame | Card)[]) => Frame[]} */
  const section = (title, parts) => (parts.length ? [new Frame(null, title, parts)] : []);
  const whole =
    template && new Card(template.caption ?? "Template", { ...template, caption: null });
  return [
    ...section("Which elements it applies to", applicability ? [build(applicability)] : []),
    ...section(DEMANDS.get(requirement) ?? "What is tested", demands ? [build(demands)] : []),
    ...section("The data that its template reads", whole ? [whole] : []),
    ...section(
      "Its conditions as they are written",
      written.map((text) => new Card(text, null)),
    ),
  ];
}

export class Diagram {
  world = svg("g");
  #sections;

  /**
   * @param {import("../types.js").RuleDetails} rule
   * @param {(scale: number) => void} zoomed
   */
  constructor(rule, zoomed) {
    this.#sections = sections(rule);
    this.cards = this.#sections.flatMap((section) => section.cards());
    this.isLarge = this.cards.length > OPEN_CARDS;
    this.world.append(...this.#sections.map((section) => section.element));
    const label = `Drawing of ${rule.name}`;
    const attributes = { class: "rule-drawing", tabindex: 0, "font-family": FAMILY };
    this.surface = svg("svg", { ...attributes, role: "application", "aria-label": label });
    this.surface.append(this.world);
    this.camera = new Camera(this.surface, this.world, zoomed);
    for (const section of this.#sections) {
      const cards = section.cards();
      cards.forEach((card, at) => card.open(cards.length <= OPEN_CARDS || at === 0));
    }
    this.#arrange();
  }

  #arrange() {
    this.camera.extent = arrange(this.#sections);
  }

  /**
   * Returns the card, and the box if any, that an event is aimed at.
   * @param {EventTarget | null} target
   * @returns {HitTarget | null}
   */
  hitTest(target) {
    const element = target instanceof Element ? target.closest(".box, .head[role]") : null;
    const card = element && this.cards.find((candidate) => candidate.element.contains(element));
    if (!card) return null;
    return { card, box: card.graph?.boxes.find((box) => box.element === element) ?? null };
  }

  /** Returns the elements that the keyboard can reach, in reading order. */
  tabStops() {
    const stops = this.cards.filter((card) => card.isShown && card.head.hasAttribute("role"));
    return stops.flatMap((card) => {
      const boxes = card.isOpen ? (card.graph?.boxes ?? []) : [];
      return [card.head, ...boxes.map((box) => box.element)];
    });
  }

  /**
   * Moves a box by a distance on the screen.
   * @param {Card} card
   * @param {import("./box.js").Box} box
   * @param {number} dx
   * @param {number} dy
   */
  move(card, box, dx, dy) {
    const { scale } = this.camera;
    const before = card.origin;
    box.x += dx / scale;
    box.y += dy / scale;
    card.graph?.redraw();
    this.#arrange();
    // A card's top left corner is fixed, so dragging a box beyond it shifts the card's content.
    // Panning by the same amount keeps that content still on the screen.
    this.camera.pan((before.x - card.origin.x) * scale, (before.y - card.origin.y) * scale);
  }

  /** @param {Card} card */
  toggle(card) {
    card.open(!card.isOpen);
    this.#arrange();
    this.camera.reveal(card.element);
  }

  /** @param {boolean} isOpen */
  openAll(isOpen) {
    for (const card of this.cards) if (card.isShown) card.open(isOpen);
    this.#restart();
  }

  /**
   * Keeps the cards that have all the words.
   * @param {string} search
   * @returns {number} How many those are.
   */
  filter(search) {
    const words = search.toLowerCase().split(/\s+/);
    for (const card of this.cards) card.isShown = words.every((word) => card.words.includes(word));
    this.#restart();
    return this.cards.filter((card) => card.isShown).length;
  }

  reset() {
    for (const card of this.cards) card.reset();
    this.#restart();
  }

  #restart() {
    this.#arrange();
    this.camera.start();
  }
}
