// The user's API key: kept for this tab, or on this device if they ask, and never put in an address.

const ITEM = "frogleap-api-key";
const dialog = document.querySelector("#key-dialog");
const inputs = dialog.querySelector("form").elements;
let asking = null;
let declined = false;

export const currentKey = () => sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM);

/** Shows the dialog, and says whether the key was set or forgotten. */
function openDialog(reason) {
  asking ??= new Promise((resolve) => {
    dialog.querySelector("#key-reason").textContent = reason;
    inputs.forget.hidden = !currentKey();
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) for (const storage of [sessionStorage, localStorage]) storage.removeItem(ITEM);
      const storage = inputs.remember.checked ? localStorage : sessionStorage;
      if (dialog.returnValue === "save") storage.setItem(ITEM, inputs.key.value.trim());
      inputs.key.value = "";
      asking = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}

/** After a 401: whether there is a key to try again with. Once declined, it stays quiet until the next page. */
export async function askForKey(refusedKey) {
  if (currentKey() !== refusedKey) return true;
  const reason = refusedKey ? "The server refused that key. It may have been revoked." : "This server needs a key.";
  declined ||= !(await openDialog(reason));
  return !declined;
}

export function setUpKey(button, onChange) {
  addEventListener("hashchange", () => (declined = false));
  button.addEventListener("click", async () => {
    const reason = currentKey()
      ? "A key is in use. Enter another to replace it."
      : "Needed only if the server has keys.";
    if (await openDialog(reason)) onChange();
  });
}
