import { useEffect, useLayoutEffect, useState } from "preact/hooks";

/** A place in the console: `#/groups/PUBLIC` is the screen `groups` and the item `PUBLIC`. */
export interface Route {
  screen: string;
  item: string | undefined;
}

/** The address of a screen. An item is a code or a version number, so it needs no escaping and tells no secret. */
export function linkTo(screen: string, item?: string | number): string {
  return item === undefined ? `#/${screen}` : `#/${screen}/${item}`;
}

/** Set while a dialog is open whose closing would lose something. */
let onHeld: (() => void) | undefined;

/** While `isHeld`, the browser's Back and Forward call `onAttempt` and leave the route as it is. */
export function useHeldRoute(isHeld: boolean, onAttempt: () => void): void {
  useLayoutEffect(() => {
    if (isHeld) onHeld = onAttempt;
    return () => {
      onHeld = undefined;
    };
  }, [isHeld]);
}

/** Goes to a screen, even from a form that holds the route. */
export function goTo(screen: string, item?: string | number): void {
  onHeld = undefined;
  location.hash = linkTo(screen, item);
}

/** The current route, as it changes. */
export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    function follow({ oldURL }: HashChangeEvent): void {
      if (onHeld) {
        history.pushState(null, "", oldURL);
        onHeld();
      } else setHash(location.hash);
    }
    setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const [, screen, item] = hash.split("/");
  return { screen: screen || "groups", item: item || undefined };
}
