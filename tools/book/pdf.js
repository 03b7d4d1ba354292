// Makes a page of the book into a chapter of the PDF. pdf.py runs it, and then prints.
async ({ before, title }) => {
  const article = document.querySelector("article");
  document.title = title;

  // A button cannot be pressed on paper, so show what its try leads to, and at which settings.
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  for (const figure of article.querySelectorAll("figure:has(.preset)")) {
    const [bar, canvas] = [".controls", "canvas"].map((part) => figure.querySelector(part));
    const gallery = make("div", { className: "gallery" });
    for (const button of bar.querySelectorAll(".preset")) {
      for (const stops of JSON.parse(button.dataset.printed)) {
        await bar.goTo(stops);
        const settings = [...bar.querySelectorAll("label")].map(
          (label) => `${label.firstChild.textContent}: ${label.querySelector(".value, select :checked").textContent}`,
        );
        const [item, copy] = [make("div", { className: "picture" }), canvas.cloneNode()];
        Object.assign(copy, { width: canvas.width / 2, height: canvas.height / 2 }); // it is printed at half size
        copy.getContext("2d").drawImage(canvas, 0, 0, copy.width, copy.height);
        item.append(make("b", { textContent: button.textContent }), ` (${settings.join("; ")})`, copy);
        gallery.append(item);
      }
    }
    await bar.goTo();
    figure.after(gallery);
  }
  if (location.pathname.includes("/exercises/")) {
    for (const hint of article.querySelectorAll("details")) hint.remove(); // the solutions have them
  }
  // Chromium numbers the pages of each printing from 1, so blank ones stand in for the earlier chapters.
  article.insertAdjacentHTML("afterbegin", '<div style="break-after: page; height: 1px"></div>'.repeat(before));
  await Promise.all([...document.images].map((image) => image.decode()));
}
