// Makes a page of the book into a chapter of the PDF. pdf.py runs it, and then prints.
async ({ before, title }) => {
  const article = document.querySelector("article");
  document.title = title;

  // A button cannot be pressed on paper, so show what each would have drawn.
  for (const figure of article.querySelectorAll("figure:has(.preset)")) {
    const gallery = Object.assign(document.createElement("div"), { className: "gallery" });
    for (const button of figure.querySelectorAll(".preset")) {
      button.click();
      const label = Object.assign(document.createElement("b"), { textContent: button.textContent });
      const item = Object.assign(document.createElement("div"), { className: "picture" });
      item.append(label, figure.querySelector("img").cloneNode());
      gallery.append(item);
    }
    figure.querySelector(".reset").click();
    figure.after(gallery);
  }
  if (location.pathname.includes("/exercises/")) {
    for (const hint of article.querySelectorAll("details")) hint.remove(); // the solutions have them
  }
  // Chromium numbers the pages of each printing from 1, so blank ones stand in for the earlier chapters.
  article.insertAdjacentHTML("afterbegin", '<div style="break-after: page; height: 1px"></div>'.repeat(before));
  await Promise.all([...document.images].map((image) => image.decode()));
}
