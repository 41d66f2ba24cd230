"use strict";
// Files to and from the server. Changes are sent one after the other, so that they arrive in the order typed.
{
  let queue = Promise.resolve();
  sawplan.pending = 0;

  const complain = (message) =>
    Quasar.Notify.create({ message, type: "negative", multiLine: true, timeout: 12000, closeBtn: "Close" });

  sawplan.request = async (address, options) => {
    try {
      const response = await fetch(address, options);
      if (response.ok) return response;
      complain(await response.text());
    } catch {
      complain("sawplan is not running. Start it again with: sawplan serve");
    }
    return null;
  };

  sawplan.send = (path, query, body) => {
    sawplan.pending += 1;
    queue = queue.then(async () => {
      await sawplan.request(`/${path}?${new URLSearchParams(query)}`, { method: "POST", body });
      sawplan.pending -= 1;
      sawplan.loadRows();
    });
  };

  sawplan.settled = async () => {
    await new Promise((resolve) => setTimeout(resolve, 20)); // the grid reports an edit a moment after it ends
    await queue;
    return true;
  };

  function upload(file, path) {
    if (file.size > sawplan.largestFile) {
      complain(`${file.name} is larger than the limit of ${sawplan.largestFile >> 20} MB.`);
    } else {
      sawplan.send(path, { name: file.name }, file);
    }
  }

  sawplan.choose = (input, path) => {
    if (input.files.length) upload(input.files[0], path);
    input.value = ""; // so that the same file can be chosen again
  };
  sawplan.useText = (text) => upload(new File([text], "pasted list"), "list");
  sawplan.usePasted = () => sawplan.useText(document.getElementById("pasted").value);
  sawplan.undo = () => sawplan.send("list/undo", {});

  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const asked = document.querySelector(".q-dialog [data-path]");
    if (asked) {
      asked.files = event.dataTransfer.files;
      asked.dispatchEvent(new Event("change", { bubbles: true }));
    } else if (event.target.closest("#stock")) {
      complain("Press “Receive a delivery” or “Stock-take” first, and drop the file there.");
    } else {
      upload(event.dataTransfer.files[0], "list");
    }
  });

  sawplan.download = async (address) => {
    const dismiss = Quasar.Notify.create({ message: "Making the files", spinner: true, timeout: 0, group: false });
    const response = await sawplan.request(address);
    if (response) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await response.blob());
      link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    }
    dismiss();
  };
  sawplan.downloadLink = (event) => {
    event.preventDefault();
    sawplan.download(event.currentTarget.href);
  };
}
