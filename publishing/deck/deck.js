const WIDTH = 1280, HEIGHT = 720, SMALLEST_PICTURE = 300;

// A slide that carries on a section repeats its heading.
let heading = "";
for (const page of document.querySelectorAll(".page")) {
  const own = page.querySelector("h1, h2");
  if (own) heading = own.textContent.replace("¶", "");
  else page.prepend(Object.assign(document.createElement("h2"), {
    className: "continued", textContent: heading,
  }));
}

// A picture gives way first. If that is not enough, the whole slide shrinks.
function fit(page) {
  page.parentElement.style.display = "block";
  const picture = page.querySelector("img");
  if (picture) {
    const room = picture.height + HEIGHT - page.scrollHeight - 4;
    const widest = (WIDTH * picture.naturalHeight) / picture.naturalWidth;
    const height = Math.min(Math.max(room, SMALLEST_PICTURE), widest, 1.5 * picture.naturalHeight);
    picture.style.height = `${height}px`;
  }
  const scale = Math.min(1, HEIGHT / page.scrollHeight, WIDTH / page.scrollWidth);
  page.style.transform = `scale(${scale})`;
  page.dataset.scale = scale;
  page.parentElement.style.display = "";
}

window.MathJax = {
  tex: { inlineMath: [["$", "$"], ["\\(", "\\)"]] },
  startup: {
    async pageReady() {
      const sections = document.querySelectorAll("section");
      sections.forEach((section) => (section.style.display = "block"));
      await MathJax.startup.defaultPageReady();
      document.querySelectorAll(".page").forEach(fit);
      await Reveal.initialize({
        width: WIDTH, height: HEIGHT, margin: 0.07, center: false, controls: false, hash: true,
        slideNumber: "c/t", transition: "none", plugins: [RevealNotes],
      });
    },
  },
};
