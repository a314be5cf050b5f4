// Loaded before the page is drawn, so that a dark room never gets a white flash.
{
  const root = document.documentElement;
  const restore = () => {
    root.dataset.theme = localStorage.getItem("theme") ?? "";
  };
  restore();
  addEventListener("storage", restore);
  addEventListener("click", ({ target }) => {
    if (!(target instanceof Element) || !target.closest("#theme")) return;
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    localStorage.setItem("theme", (root.dataset.theme || system) === "dark" ? "light" : "dark");
    restore();
  });
}
