// Runs the package's Python, off the page's thread. The first message says where to find it.
let answer;

async function start({ pyodide, package: packed }) {
  const indexURL = new URL(pyodide, import.meta.url).href;
  const [{ loadPyodide }, response] = await Promise.all([
    import(`${indexURL}pyodide.mjs`),
    fetch(new URL(packed, import.meta.url)),
  ]);
  const python = await loadPyodide({ indexURL });
  python.unpackArchive(await response.arrayBuffer(), "zip");
  answer = python.pyimport("explorer.answer").answer_json;
}

onmessage = async ({ data }) => {
  try {
    if (answer) {
      postMessage({ result: JSON.parse(answer(JSON.stringify(data))) });
    } else {
      await start(data);
      postMessage({ ready: true });
    }
  } catch (error) {
    postMessage({ failure: String(error) });
  }
};

// Pyodide reports some failed downloads only this way.
onunhandledrejection = ({ reason }) => postMessage({ failure: String(reason) });
