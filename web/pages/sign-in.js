// Asks for a token, where the hub has any.

import { storeToken } from "../api.js";
import { h } from "../dom.js";
import { reload } from "../router.js";
import { prose } from "../widgets/states.js";

export function signIn() {
  const input = h("input", {
    type: "password",
    class: "grow",
    required: true,
    autocomplete: "current-password",
    "aria-label": "Token",
    placeholder: "purlin_…",
  });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    storeToken(input.value.trim());
    reload();
  };
  return h(
    "form",
    { class: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    localStorage.getItem("purlin-token") &&
      h(
        "p",
        { class: "notice", role: "alert" },
        "The hub does not know the token that this browser has.",
      ),
    h(
      "p",
      {},
      prose(
        "This hub needs a token. Whoever runs it makes one with `purlin token add NAME --role read`.",
      ),
    ),
    h("div", { class: "bar" }, input, h("button", { class: "primary" }, "Sign in")),
  );
}
