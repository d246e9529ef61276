// A link from the summary unfolds its claim, and printing unfolds them all.
const claims = [...document.querySelectorAll("details.claim")];

function unfold(hash) {
  const claim = claims.find((each) => `#${each.id}` === hash);
  if (claim) claim.open = true;
  return claim;
}

// On a click too, since the address stays the same when a link is followed twice.
addEventListener("click", (event) => unfold(event.target.closest("a")?.hash));
addEventListener("hashchange", () => unfold(location.hash));
unfold(location.hash)?.scrollIntoView();

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const each of folded) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of folded) each.open = false;
});
