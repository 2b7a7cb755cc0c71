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
    // A picture may come late, or never. The figure then says so, and keeps its size.
    const notice = control.querySelector(".moving-notice");
    const checkPicture = () => {
      const { complete, naturalWidth, naturalHeight } = picture;
      if (!complete) {
        notice.textContent = "Loading the picture for this value…";
      } else if (!naturalWidth) {
        notice.textContent = "The picture for this value could not be loaded.";
      } else {
        notice.textContent = "";
        picture.width = naturalWidth;
        picture.style.aspectRatio = naturalWidth / naturalHeight;
      }
    };
    picture.addEventListener("load", checkPicture);
    picture.addEventListener("error", checkPicture);

    const still = picture.alt;
    slider.addEventListener("input", () => {
      const frame = frames[slider.value];
      picture.src = frame.src;
      picture.alt = slider.value === slider.defaultValue ? still : frame.words;
      describe();
      checkPicture();
    });
    describe();
    checkPicture();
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
