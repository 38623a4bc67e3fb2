"""What happens between a planted motion and its keys: root motion, chaining, loops and thinning."""
