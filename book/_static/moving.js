// Put each slider under its figure, and swap in the pictures that the build drew for its stops.
addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll(".moving")) {
    const frames = JSON.parse(control.dataset.frames);
    const picture = control.parentElement.previousElementSibling.querySelector("figure img");
    const slider = control.querySelector("input");

    const describe = () => {
      const { value, words } = frames[slider.value];
      control.querySelector(".moving-value").textContent = value;
      control.querySelector(".moving-words").textContent = words;
      slider.ariaValueText = `${value}. ${words}`;
    };
    const still = picture.alt;
    slider.addEventListener("input", () => {
      const frame = frames[slider.value];
      picture.src = frame.src;
      picture.alt = slider.value === slider.defaultValue ? still : frame.words;
      describe();
    });
    describe();
    picture.closest(".picture").after(control);
    control.hidden = false;

    // Only the starting picture is kept as a vector file.
    const setting = `${slider.labels[0].textContent} = ${frames[slider.defaultValue].value}`;
    picture.closest("figure").querySelector("a.vector")?.append(`, at ${setting}`);

    // The pictures are fetched only once the page is up, and the figure is near.
    const fetchAll = () => {
      for (const frame of frames) frame.image ??= Object.assign(new Image(), { src: frame.src });
    };
    const near = new IntersectionObserver(([seen]) => seen.isIntersecting && fetchAll(), {
      rootMargin: "100%",
    });
    addEventListener("load", () => near.observe(control));
  }
});
