import { h, iconButton } from './dom.ts';
import { recall, remember } from './settings.ts';

let key = recall('sessionStorage', 'key');
let question: Promise<boolean> | undefined;

export const forgetKeyButton = iconButton('key', 'Forget the API key', () => {
  setKey(undefined);
  location.reload();
});
forgetKeyButton.hidden = !key;

export function apiKey(): string | undefined {
  return key;
}

function setKey(value: string | undefined): void {
  key = value;
  remember('sessionStorage', 'key', value ?? '');
  forgetKeyButton.hidden = !value;
}

/** Whether there is a new key to try. Requests that were refused together share one question. */
export function askForKey(refusedKey: string | undefined): Promise<boolean> {
  if (key && key !== refusedKey) return Promise.resolve(true);
  question ??= showDialog(refusedKey !== undefined).finally(() => {
    question = undefined;
  });
  return question;
}

function showDialog(wasWrong: boolean): Promise<boolean> {
  setKey(undefined);
  const field = h('input', {
    type: 'password',
    required: true,
    autocomplete: 'off',
    pattern: ' *[!-~]+ *',
    title: 'Printable ASCII without spaces',
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    setKey(field.value.trim());
    dialog.close();
  };
  const dialog: HTMLDialogElement = h(
    'dialog.card',
    { ariaLabel: 'Key needed' },
    h(
      'form.stack',
      { onsubmit: submit },
      h('h2', {}, 'This gateway asks for a key'),
      wasWrong && h('p.notice.error', { role: 'alert' }, 'The gateway did not accept that key.'),
      h('label.field', {}, h('span.label', {}, 'API key'), field),
      h('p.hint', {}, 'It is sent to this gateway only, and forgotten when you close the tab.'),
      h(
        'div.row',
        {},
        h('button.primary', {}, 'Continue'),
        h('button', { type: 'button', onclick: () => dialog.close() }, 'Cancel'),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(key !== undefined);
    };
  });
}
