// Appended to a page by parts/pictures.sh. It works the page as a reader would, and leaves
// "probe: ok", or what went wrong, as the title.
document.title = "probe: " + (() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const steps = all("#steps tbody tr");
  const selected = () => steps.findIndex((row) => row.hasAttribute("aria-current"));
  const panel = () => document.querySelector("#state").textContent;
  const isInView = (row) => {
    const { top, bottom } = row.querySelector(".step").getBoundingClientRect();
    const box = document.querySelector("#steps").getBoundingClientRect();
    return top >= box.top && bottom <= box.bottom && bottom <= innerHeight;
  };
  const checks = {
    "opens at the failure": () => steps[selected()].matches(".failed") && isInView(steps.at(-1)),
    "fits the window": () => document.documentElement.scrollWidth <= innerWidth,
    "text made no element": () => all("img, a, iframe").length === 0 && all("script").length === 3,
    "a stage chart": () => all("thead .stage").length >= 2 && all("td.stage span").length > 0,
    "the rank falls in each stutter": () => steps.every((row, at) => {
      const bar = (row) => parseInt(row.querySelector(".rank i").style.getPropertyValue("--rank"));
      return !row.matches(".stutter") || at === 0 || bar(row) < bar(steps[at - 1]);
    }),
    "differing fields are marked": () => all("#state .differs .expected").length > 0,
    "up shows the step before": () => {
      const before = panel();
      press("ArrowUp");
      return selected() === steps.length - 2 && panel() !== before;
    },
    "Home, and no further": () => (press("Home"), press("k"), selected() === 0 && isInView(steps[0])),
    "right goes to the next match": () => {
      press("ArrowRight");
      return selected() === steps.findIndex((row, at) => at > 0 && !row.matches(".stutter"));
    },
    "a click selects": () => (steps[1].querySelector(".step").click(), selected() === 1),
    "End": () => (press("End"), selected() === steps.length - 1),
    "a shows more fields": () => {
      const before = all("#state tr").length;
      press("a");
      return all("#state tr").length > before;
    },
    "the theme follows the system": () => {
      const red = parseInt(getComputedStyle(document.body).backgroundColor.slice(4));
      return red < 128 === (location.hash === "#dark");
    },
  };
  return Object.keys(checks).filter((name) => !checks[name]()).join("; ") || "ok";
})();
